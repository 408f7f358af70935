#include "fastrpc/generate.h"

#include <fcntl.h>
#include <limits.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/file.h"
#include "base/log.h"
#include "base/text.h"
#include "fastrpc/listing.h"
#include "fastrpc/locate.h"
#include "fastrpc/place.h"
#include "fastrpc/registry.h"
#include "fastrpc/vendor.h"

#define VALUE_SIZE 64

enum {
	HW_PLATFORM,
	SOC_ID
};

/* Mainline has only some of these. The others get the values of Qualcomm's reference phone. */
static const struct {
	const char *name, *fallback;
} socinfo[] = {
	[HW_PLATFORM] = { "hw_platform", "MTP" }, [SOC_ID] = { "soc_id" },
	{ "platform_subtype", "Unknown" },	  { "platform_subtype_id", "0" },
	{ "platform_version", "65536" },	  { "revision", "1.0" },
};

/* To be freed; NULL if the root has no such text. */
static char *read_from_root(const char *root, const char *local)
{
	autoclose int fd = vendor_open(root, local);
	char *text = NULL;

	if (fd >= 0)
		vendor_read_text(fd, &text);
	return text;
}

static void add_line(struct json_object *generated, const char *local, const char *value)
{
	char line[VALUE_SIZE + 1];

	text_format(line, sizeof(line), "%s\n", value);
	json_object_object_add(generated, local, json_object_new_string(line));
}

static const char *guess_socinfo(size_t index, const char *system_root)
{
	if (index != SOC_ID)
		return socinfo[index].fallback;
	return fastrpc_machine_is(system_root, "qcom,sdm845") ? "321" : NULL;
}

/* Leaves `value` empty if it is not known. */
static void settle_socinfo(struct json_object *generated, const char *root, const char *system_root,
			   size_t index, char value[static VALUE_SIZE])
{
	char local[PLACE_PATH_SIZE], path[PATH_MAX];

	text_format(local, sizeof(local), PLACE_SOCINFO "/%s", socinfo[index].name);
	text_format(path, sizeof(path), "%s/sys/devices/soc0/%s", system_root, socinfo[index].name);

	autofree char *given = read_from_root(root, local);

	if (given) {
		text_copy(value, VALUE_SIZE, text_trim(given));
		return;
	}
	if (file_read_text(AT_FDCWD, path, value, VALUE_SIZE) < 0 || !*value)
		text_copy(value, VALUE_SIZE, guess_socinfo(index, system_root) ?: "");
	if (*value)
		add_line(generated, local, value);
	else
		log_warning("the %s is not known, so no configuration that names one applies\n"
			    "Load the kernel's socinfo driver, or write the number to %s/%s.",
			    socinfo[index].name, root, local);
	log_debug("serving %s as '%s'", local, value);
}

/* With another version than that of its settings, or none, the DSP discards its registry. */
static void generate_version(struct json_object *generated, const char *root)
{
	autofree char *settings = read_from_root(root, PLACE_SETTINGS);
	char *rest = settings, *line;

	while ((line = strsep(&rest, "\n")))
		if (text_after(line = text_trim(line), "version="))
			add_line(generated, PLACE_VERSION, line);
}

/* One that cannot be read is still the phone's own, and is explained when the DSP asks for it. */
static bool has_registry(const char *root)
{
	struct listing listing = { 0 };

	listing_add_directory(&listing, vendor_open(root, PLACE_REGISTRY));

	bool found = listing.count > 0 || listing.error;

	listing_free(&listing);
	return found;
}

struct json_object *generate_missing(const char *root, const char *system_root)
{
	struct json_object *generated = json_object_new_object();
	char values[ARRAY_SIZE(socinfo)][VALUE_SIZE];

	if (!generated)
		return NULL;
	for (size_t i = 0; i < ARRAY_SIZE(socinfo); i++)
		settle_socinfo(generated, root, system_root, i, values[i]);
	generate_version(generated, root);
	if (!has_registry(root))
		registry_generate(root,
				  &(struct registry_machine){ values[HW_PLATFORM], values[SOC_ID] },
				  generated);
	return generated;
}
