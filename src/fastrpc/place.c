#include "fastrpc/place.h"

#include <errno.h>
#include <string.h>

#include "base/text.h"

#define LIBRARIES "/vendor/dsp"
#define AUDIO_CALIBRATION "/vendor/etc/acdbdata"

/* The first row that holds a path applies. */
static const struct mount {
	const char *path, *local;
	bool is_file, writable, is_text;
} mounts[] = {
	{ PATH_SETTINGS, PLACE_SETTINGS, .is_file = true, .is_text = true },
	{ PATH_CONFIG, PLACE_CONFIG, .is_text = true },
	{ PATH_REGISTRY, PLACE_REGISTRY, .writable = true },
	{ PATH_ABOVE_REGISTRY "/sns_reg_version", PLACE_VERSION, .is_file = true, .writable = true,
	  .is_text = true },
	{ "/persist/sensors", NULL, .writable = true },
	{ PATH_SOCINFO, PLACE_SOCINFO, .is_text = true },
	{ AUDIO_CALIBRATION, "acdb" },
	{ LIBRARIES, "dsp" },
};

const char *place_fixed_path(size_t n)
{
	return n < ARRAY_SIZE(mounts) ? mounts[n].path : NULL;
}

const char *path_below(const char *path, const char *directory)
{
	const char *rest = text_after(path, strcmp(directory, "/") ? directory : "");

	if (!rest || (*rest && *rest != '/'))
		return NULL;
	return rest + (*rest == '/');
}

/* By the letters alone, so ".." ends at the top of the virtual tree and meets no real directory. */
static int append_normalized(char path[static PLACE_PATH_SIZE], const char *name)
{
	for (size_t part; *(name += strspn(name, "/")); name += part) {
		size_t length = strlen(path);

		part = strcspn(name, "/");
		if (part == 2 && text_after(name, ".."))
			*(strrchr(path, '/') ?: path) = '\0';
		else if ((part != 1 || *name != '.') &&
			 !text_format(path + length, PLACE_PATH_SIZE - length, "/%.*s",
				      (int)MIN(part, PLACE_PATH_SIZE), name))
			return -ENAMETOOLONG;
	}
	return 0;
}

static const char *without_aliases(const char *path)
{
	if (path_below(path, "/system/vendor"))
		return path + strlen("/system");

	/* Some firmware puts this before a path that has it already. */
	while (path_below(path, "/mnt/vendor/persist") ||
	       path_below(path, "/mnt/vendor/mnt/vendor"))
		path += strlen("/mnt/vendor");
	return *path ? path : "/";
}

static int apply_mount(struct place *place, const struct mount *mount, const char *domain)
{
	const char *rest = path_below(place->path, mount->path);
	bool per_domain = !strcmp(mount->path, LIBRARIES);

	place->writable = mount->writable;
	place->is_text = mount->is_text;
	if (mount->local &&
	    !text_format(place->local, sizeof(place->local), "%s%s%s%s%s", mount->local,
			 per_domain ? "/" : "", per_domain ? domain : "", *rest ? "/" : "", rest))
		return -ENAMETOOLONG;
	return 0;
}

int place_resolve(const char *name, const char *variable, const char *domain, struct place *place)
{
	char path[PLACE_PATH_SIZE] = "";
	const struct mount *holder = NULL;

	if (*name != '/')
		text_copy(path, sizeof(path),
			  variable && !strcmp(variable, "ADSP_AVS_CFG_PATH") ? AUDIO_CALIBRATION
									     : LIBRARIES);

	int error = *name ? append_normalized(path, name) : -ENOENT;

	if (error)
		return error;
	*place = (struct place){ 0 };
	text_copy(place->path, sizeof(place->path), without_aliases(path));
	for (const struct mount *mount = mounts; mount < mounts + ARRAY_SIZE(mounts); mount++) {
		const char *ahead = path_below(mount->path, place->path);

		place->is_directory |= ahead && (*ahead || !mount->is_file);
		if (!holder && path_below(place->path, mount->path))
			holder = mount;
	}
	return holder ? apply_mount(place, holder, domain) : 0;
}
