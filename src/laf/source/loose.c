/* Folders of NAME.img or NAME.bin, as SALT, lglaf and other extractors leave them. */
#include <dirent.h>
#include <errno.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "laf/host/image_file.h"
#include "laf/source/source.h"

#define TABLE_FILE_MAX (1 << 20)

static int is_image_name(const struct dirent *entry)
{
	const char *suffix = strrchr(entry->d_name, '.');

	return suffix && *entry->d_name != '.' &&
	       (!strcasecmp(suffix, ".img") || !strcasecmp(suffix, ".bin") ||
		!strcasecmp(suffix, ".image"));
}

static int add_file(struct laf_source *source, const char *file_name)
{
	struct source_image image = { 0 };
	char path[PATH_MAX];

	if (local_path(path, source->path, file_name, "") < 0)
		return -ENAMETOOLONG;

	autoclose int fd = local_open(path, &image.size);

	if (fd < 0)
		return log_fail(fd, "cannot open %s: %s", path, local_strerror(fd));
	text_format(image.name, sizeof(image.name), "%.*s",
		    (int)(strrchr(file_name, '.') - file_name), file_name);
	if (!label_is_safe(image.name))
		return 0;
	text_copy(image.partition, sizeof(image.partition), image.name);
	image.table = partition_is_table(image.name);

	const struct source_image *twin = source_find(source, image.name);

	if (twin)
		return log_fail(-EEXIST, "both %s and %s are images of %s\nMove one of them away.",
				twin->path, path, image.name);
	return source_add(source, &image, path);
}

/* A copy of the partition table among the files says where they come from. */
static void place_by_table(struct laf_source *source, const struct source_image *table)
{
	uint64_t size;
	autoclose int fd = local_open(table->path, &size);
	size_t length = (size_t)MIN(table->size, TABLE_FILE_MAX);
	autofree uint8_t *bytes = malloc(length + 1);
	struct gpt_header header;
	struct gpt_entry entry;

	if (fd < 0 || !bytes || local_read(fd, 0, bytes, length) < 0)
		return;

	uint32_t sector_size = gpt_copy_sector_size(bytes, length);
	const uint8_t *array = gpt_copy_parse(bytes, length, sector_size, &header);

	for (uint32_t i = 0; array && i < header.entry_count; i++) {
		struct source_image *image = gpt_entry_parse(&header, array, i, &entry)
						     ? source_find(source, entry.name)
						     : NULL;

		if (!image)
			continue;
		source->sector_size = sector_size;
		image->placed = true;
		image->offset = entry.first_sector * sector_size;
		image->room = image->size;
	}
}

int source_load_loose(struct laf_source *source)
{
	struct dirent **entries;
	int count = scandir(source->path, &entries, is_image_name, alphasort), error = 0;

	if (count < 0)
		return log_fail(-errno, "cannot read %s: %s", source->path, strerror(errno));
	for (int i = 0; i < count; i++) {
		if (!error)
			error = add_file(source, entries[i]->d_name);
		free(entries[i]);
	}
	free(entries);
	source_for_each_image(source, image)
		if (!error && image->table)
			place_by_table(source, image);
	return error || source->image_count ? error : -ENOMSG;
}
