#include "fastrpc/layout.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "base/cleanup.h"
#include "base/text.h"
#include "fastrpc/vendor.h"

#define NAMED_FILES_MAX 64

enum condition {
	ALWAYS,
	IF_NESTED,
	IF_ODMS,
};

/* Tried in this order, after the place's usual name. */
static const struct spelling {
	const char *path, *local;
	bool files_only; /* of the directory itself: what lies deeper has rows of its own */
	enum condition condition;
} spellings[] = {
	/* Any path as it stands, and as Android's aliases have it. */
	{ "/", "" },
	{ "/persist", "mnt/vendor/persist/" },
	{ "/vendor", "system/vendor/" },
	{ PATH_ODM_CONFIG, PLACE_CONFIG "/", false, IF_ODMS },
	/* Packages put the loose files of three directories into one. */
	{ PATH_ABOVE_REGISTRY, PLACE_REGISTRY "/", true, IF_NESTED },
	{ PATH_ABOVE_REGISTRY, "sensors/", true },
	{ "/persist/sensors", "sensors/", true },
	{ "/vendor/etc/sensors", "sensors/", true },
};

static bool is_directory(int fd)
{
	struct stat status;

	return !fstat(fd, &status) && S_ISDIR(status.st_mode);
}

static const char *rest_after(const struct root_layout *layout, const struct spelling *spelling,
			      const char *path)
{
	const char *rest = path_below(path, spelling->path);

	if (!rest || (spelling->condition == IF_NESTED && !layout->registry_is_nested) ||
	    (spelling->condition == IF_ODMS && !layout->config_is_odms))
		return NULL;
	if (spelling->files_only ? !*rest || strchr(rest, '/') : !*rest && !*spelling->local)
		return NULL;
	return rest;
}

size_t layout_candidates(const struct root_layout *layout, const struct place *place,
			 struct layout_candidate out[static LAYOUT_CANDIDATES_MAX])
{
	const char *group = path_below(place->path, PATH_REGISTRY), *rest;
	const char *key =
		json_object_get_string(json_object_object_get(layout->named_files, place->path));
	bool is_text = place->is_text || path_below(place->path, PATH_ODM_CONFIG);
	size_t count = 0;

	for (size_t i = 0; i < LAYOUT_CANDIDATES_MAX; i++)
		out[i] = (struct layout_candidate){ .is_text = is_text || key };
	if (group && layout->registry_is_nested)
		count += text_format(out->local, PLACE_PATH_SIZE, PLACE_REGISTRY "/registry/%s",
				     group);
	else if (*place->local)
		count += text_copy(out->local, PLACE_PATH_SIZE, place->local);
	if (key)
		count += text_format(out[count].local, PLACE_PATH_SIZE, PLACE_SOCINFO "/%s", key);
	for (size_t i = 0; i < ARRAY_SIZE(spellings) && count < LAYOUT_CANDIDATES_MAX; i++) {
		if (!(rest = rest_after(layout, &spellings[i], place->path)))
			continue;
		out[count].files_only = spellings[i].files_only;
		count += text_format(out[count].local, PLACE_PATH_SIZE, "%s%s", spellings[i].local,
				     rest);
	}
	return count;
}

int layout_open(const struct root_layout *layout, const struct place *place,
		struct layout_candidate *found)
{
	struct layout_candidate candidates[LAYOUT_CANDIDATES_MAX];
	size_t count = layout_candidates(layout, place, candidates);

	for (size_t i = 0; i < count; i++) {
		autoclose int fd = vendor_open(layout->root, candidates[i].local);

		if (fd == -ENOENT || (fd >= 0 && candidates[i].files_only && is_directory(fd)))
			continue;
		*found = candidates[i];
		return take_fd(&fd);
	}
	*found = count ? candidates[0] : (struct layout_candidate){ 0 };
	return -ENOENT;
}

void layout_list(const struct root_layout *layout, const struct place *place,
		 struct listing *listing)
{
	struct layout_candidate candidates[LAYOUT_CANDIDATES_MAX];
	size_t count = layout_candidates(layout, place, candidates);

	for (size_t i = 0; i < count; i++)
		if (!candidates[i].files_only)
			listing_add_directory(listing,
					      vendor_open(layout->root, candidates[i].local));
}

ssize_t layout_read_text(const struct root_layout *layout, const char *path, char **text,
			 struct layout_candidate *found)
{
	struct place place;

	*found = (struct layout_candidate){ 0 };

	autoclose int fd =
		place_resolve(path, NULL, "", &place) ?: layout_open(layout, &place, found);

	return fd < 0 ? fd : vendor_read_text(fd, text);
}

int layout_resolve(const struct root_layout *layout, const char *name, const char *variable,
		   const char *domain, struct place *place)
{
	char path[2 * PLACE_PATH_SIZE], above[PLACE_PATH_SIZE];
	int error = place_resolve(name, variable, domain, place);
	const char *rest;

	if (error || !*layout->output || *place->local)
		return error;
	text_copy(above, sizeof(above), layout->output);
	*strrchr(above, '/') = '\0';
	if ((rest = path_below(place->path, layout->output)))
		text_format(path, sizeof(path), PATH_REGISTRY "/%s", rest);
	else if (*above && (rest = path_below(place->path, above)) && !place->writable &&
		 !strchr(rest, '/'))
		text_format(path, sizeof(path), PATH_ABOVE_REGISTRY "/%s", rest);
	else
		return 0;
	return place_resolve(path, NULL, domain, place);
}

/* Of a line "file=KEY=PATH". */
static void take_named_file(struct root_layout *layout, char *assignment)
{
	const char *key = text_trim(strsep(&assignment, "="));
	const char *path = assignment ? text_trim(assignment) : "";
	struct place place;

	if (*path != '/' || !*key || *key == '.' || strchr(key, '/') ||
	    place_resolve(path, NULL, "", &place) < 0 || place.is_directory)
		return;
	if (!strcmp(key, "output"))
		text_copy(layout->output, sizeof(layout->output), place.path);
	else if (layout->named_files &&
		 json_object_object_length(layout->named_files) < NAMED_FILES_MAX)
		json_object_object_add(layout->named_files, place.path,
				       json_object_new_string(key));
}

void layout_read(struct root_layout *layout)
{
	autoclose int nested = vendor_open(layout->root, PLACE_REGISTRY "/registry");
	autoclose int odm_list = vendor_open(layout->root, PLACE_CONFIG "/json.lst");
	autofree char *settings = NULL;
	struct layout_candidate found;

	layout->registry_is_nested = nested >= 0 && is_directory(nested);
	layout->config_is_odms = odm_list >= 0;
	layout->named_files = json_object_new_object();
	layout_read_text(layout, PATH_SETTINGS, &settings, &found);
	for (char *rest = settings, *line; (line = strsep(&rest, "\n"));) {
		if (text_after(line = text_trim(line), "version="))
			text_copy(layout->version, sizeof(layout->version), line);
		else if (text_after(line, "file="))
			take_named_file(layout, line + strlen("file="));
	}
}

void layout_free(struct root_layout *layout)
{
	json_object_put(take_pointer(layout->named_files));
}
