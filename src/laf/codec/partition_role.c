#include "laf/codec/partition_role.h"

#include <fnmatch.h>
#include <string.h>

#include "base/text.h"
#include "laf/codec/partition_name.h"

/*
 * Patterns for names without their slot and copy suffixes. Only the identity has open ends: a name
 * that matches it by accident is merely guarded, whereas the other two may come from elsewhere.
 */
static const char *const replaceable[] = {
	"boot",	       "init_boot", "vendor_boot", "recovery", "system", "system_ext",
	"system_dlkm", "vendor",    "vendor_dlkm", "product",  "odm",	 "odm_dlkm",
	"super",       "cache",	    "userdata",	   "modem",    "dsp",	 "adsp",
	"bluetooth",   "dtbo",	    "odmdtbo",	   "cust",     "op",	 "oem",
	"md1img",      "md1dsp",    NULL,
};

static const char *const loaders[] = { "sbl1", "xbl", "xbl1", "aboot", "abl", NULL };

static const char *const boot_chain[] = {
	"sbl[23]",	 "xbl_config",	  "dbi",	 "sdi",	    "tz",	  "rpm",
	"hyp",		 "pmic",	  "aop",	 "devcfg",  "cmnlib",	  "cmnlib64",
	"keymaster",	 "akmu",	  "qupfw",	 "storsec", "uefisecapp", "imagefv",
	"featenabler",	 "multiimgoem",	  "multiimgqti", "cdt",	    "ddr",	  "sec",
	"apdp",		 "msadp",	  "dpo",	 "laf",	    "vbmeta",	  "vbmeta_system",
	"vbmeta_vendor", "raw_resources", "preloader",	 "pl",	    "lk",	  "uboot",
	"bootloader",	 "tee",		  "tee[12]",	 "scp",	    "scp[12]",	  "sspm",
	"sspm_[12]",	 "spmfw",	  "mcupmfw",	 NULL,
};

static const char *const identity[] = {
	"modemst*", "*efs[0-9c]", "efs*",	"fsg*",	    "fsc*",	"persist*", "drm*",
	"sns*",	    "misc*",	  "devinfo*",	"factory*", "ftm*",	"frp*",	    "mpt*",
	"rct*",	    "ssd*",	  "*keystore*", "encrypt*", "eksst*",	"sid*",	    "dip*",
	"nvram*",   "nvdata*",	  "nvcfg*",	"proinfo*", "protect*", "secro*",   "secdata*",
	"seccfg*",  "efuse*",	  "otp*",	NULL,
};

static const char *const modem_stores[] = { "modemst[12]", "*m9kefs[12]", "nvram", NULL };

static const char *const tables[] = {
	"gpt", "gpt[-_0-9]*", "[ps]gpt", "primarygpt*", "backupgpt*", NULL,
};

/* Copies that are marked by one character, which elsewhere is part of the name (sbl2, dtb). */
static const char *const short_copies[] = {
	"sbl[123]b", "abootb", "tzb", "rpmb", "xbl2", "lk2", "boot2", "recovery2", "laf2", NULL,
};

static bool matches_any(const char *name, const char *const *patterns)
{
	for (; *patterns; patterns++)
		if (!fnmatch(*patterns, name, FNM_CASEFOLD))
			return true;
	return false;
}

static char *stem_of(const char *name, char stem[static PARTITION_LABEL_MAX])
{
	static const char *const suffixes[] = { "_a", "_b", "_bak", "bak", "_backup" };

	text_format(stem, PARTITION_LABEL_MAX, "%.*s", (int)strcspn(name, "@"), name);
	for (size_t i = 0; i < ARRAY_SIZE(suffixes); i++) {
		size_t length = strlen(stem), suffix_length = strlen(suffixes[i]);

		if (length > suffix_length &&
		    !strcasecmp(stem + length - suffix_length, suffixes[i]))
			stem[length - suffix_length] = '\0';
	}
	if (matches_any(stem, short_copies))
		stem[strlen(stem) - 1] = '\0';
	return stem;
}

enum partition_role partition_role(const char *name)
{
	char stem[PARTITION_LABEL_MAX];

	stem_of(name, stem);
	if (matches_any(stem, identity))
		return ROLE_IDENTITY;
	if (matches_any(stem, loaders) || matches_any(stem, boot_chain) ||
	    matches_any(stem, tables))
		return ROLE_BOOT_CHAIN;
	return matches_any(stem, replaceable) ? ROLE_ORDINARY : ROLE_UNKNOWN;
}

const char *partition_role_name(enum partition_role role)
{
	static const char *const names[] = {
		[ROLE_ORDINARY] = "ordinary",
		[ROLE_BOOT_CHAIN] = "boot chain",
		[ROLE_IDENTITY] = "identity",
		[ROLE_UNKNOWN] = "unknown",
	};

	return names[role];
}

bool partitions_are_copies(const char *a, const char *b)
{
	char stem_a[PARTITION_LABEL_MAX], stem_b[PARTITION_LABEL_MAX];

	return !strcasecmp(stem_of(a, stem_a), stem_of(b, stem_b));
}

bool partition_is_loader(const char *name)
{
	char stem[PARTITION_LABEL_MAX];

	return matches_any(stem_of(name, stem), loaders);
}

bool partition_tells_unit(const char *name)
{
	return matches_any(name, modem_stores);
}

bool partition_is_table(const char *name)
{
	char stem[PARTITION_LABEL_MAX];

	return matches_any(stem_of(name, stem), tables);
}
