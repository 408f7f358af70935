#include "laf/codec/partition_name.h"

#include <errno.h>
#include <fnmatch.h>
#include <string.h>

#include "base/log.h"
#include "base/text.h"

#define SAFE "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+."

/* Qualcomm's and MediaTek's names. A star also covers the copies: tzbak, tz_a, tz2. */
static const char *const boot_chain[] = {
	"sbl*",	    "xbl*",	  "dbi*",     "sdi*",	     "aboot*",	       "abl*",
	"tz*",	    "rpm*",	  "hyp*",     "pmic*",	     "aop*",	       "devcfg*",
	"cmnlib*",  "keymaster*", "akmu*",    "qupfw*",	     "storsec*",       "uefi*",
	"imagefv*", "cdt*",	  "ddr*",     "sec",	     "sec_[ab]",       "apdp*",
	"msadp*",   "dpo*",	  "laf*",     "vbmeta*",     "raw_resources*", "preloader*",
	"pl",	    "lk*",	  "uboot*",   "bootloader*", "tee*",	       "scp*",
	"sspm*",    "spmfw*",	  "mcupmfw*", "seccfg*",     "efuse*",	       "*gpt*",
};

static const char *const identity[] = {
	"modemst*",  "fsg*",	 "fsc*",     "persist*", "drm*",   "sns*", "misc*",
	"devinfo*",  "factory*", "ftm*",     "frp*",	 "mpt*",   "rct*", "ssd*",
	"keystore*", "encrypt*", "eksst*",   "sid*",	 "dip*",   "efs*", "nvram*",
	"nvdata*",   "nvcfg*",	 "proinfo*", "protect*", "secro*", "otp*",
};

static bool matches_any(const char *name, const char *const *patterns, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (!fnmatch(patterns[i], name, FNM_CASEFOLD))
			return true;
	return false;
}

enum partition_role partition_role(const char *name)
{
	if (matches_any(name, boot_chain, ARRAY_SIZE(boot_chain)))
		return ROLE_BOOT_CHAIN;
	return matches_any(name, identity, ARRAY_SIZE(identity)) ? ROLE_IDENTITY : ROLE_ORDINARY;
}

const char *partition_role_name(enum partition_role role)
{
	static const char *const names[] = { "ordinary", "boot chain", "identity" };

	return names[role];
}

bool label_is_safe(const char *label)
{
	return *label && !strchr(".-", *label) && !label[strspn(label, SAFE "@")];
}

void label_make(char label[static PARTITION_LABEL_MAX], const char *name, bool unique,
		const char *place)
{
	size_t length = 0;

	/* Only a place brings an '@' in, so no name can pose as another's label. */
	for (; name[length] && length < PARTITION_LABEL_MAX - 32; length++) {
		bool safe = strchr(SAFE, name[length]) && (length || !strchr(".-", *name));

		label[length] = safe ? name[length] : '_';
	}
	label[length] = '\0';
	if (!unique || !length || strcmp(label, name) != 0)
		text_format(label + length, PARTITION_LABEL_MAX - length, "@%s", place);
}

/* Takes the next name off a list. False at its end. */
static bool next_name(const char **list, char name[static PARTITION_LABEL_MAX])
{
	*list += strspn(*list, ", ");

	size_t length = strcspn(*list, ", ");

	text_format(name, PARTITION_LABEL_MAX, "%.*s", (int)length, *list);
	*list += length;
	return length;
}

static bool is_listed(const char *const *lists, size_t count, const char *label, const char *group)
{
	char name[PARTITION_LABEL_MAX];

	for (size_t i = 0; i < count; i++)
		for (const char *list = lists[i]; next_name(&list, name);)
			if (!strcasecmp(name, label) || !strcasecmp(name, group))
				return true;
	return false;
}

bool selection_includes(const struct laf_selection *selection, const char *label, const char *group)
{
	return (!selection->only_count ||
		is_listed(selection->only, selection->only_count, label, group)) &&
	       !is_listed(selection->exclude, selection->exclude_count, label, group);
}

int selection_check(const struct laf_selection *selection, const char *owner,
		    bool (*exists)(const void *context, const char *name), const void *context)
{
	char name[PARTITION_LABEL_MAX];

	for (size_t i = 0; i < selection->only_count + selection->exclude_count; i++) {
		const char *list = i < selection->only_count
					   ? selection->only[i]
					   : selection->exclude[i - selection->only_count];

		while (next_name(&list, name))
			if (!exists(context, name))
				return log_fail(-ENOENT, "%s has no partition '%s'", owner, name);
	}
	return 0;
}
