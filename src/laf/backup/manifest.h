/* manifest.json: what a backup holds, whose it is, and how far it has come. */
#pragma once

#include <limits.h>

#include "laf/host/json_file.h"
#include "laf/phone/disks.h"
#include "laf/phone/identity.h"

#define MANIFEST_NAME "manifest.json"
#define MANIFEST_SUMS_NAME "SHA256SUMS"
#define MANIFEST_VERSION 1
#define MANIFEST_IMAGES_MAX JSON_FILE_IMAGES_MAX

enum image_kind {
	IMAGE_PARTITION,
	IMAGE_PRIMARY_TABLE,
	IMAGE_BACKUP_TABLE,
};

struct manifest_disk {
	char name[DISK_NAME_MAX];
	uint64_t sector_size, size;
	char guid[GPT_GUID_TEXT_MAX], layout[DIGEST_TEXT_MAX];
};

struct image {
	char name[PARTITION_LABEL_MAX], disk[DISK_NAME_MAX];
	enum image_kind kind;
	bool faulty; /* a copy of a table that was damaged on the phone already */
	uint64_t offset, size;
	uint64_t saved;		      /* bytes that are safely in the file */
	char sha256[DIGEST_TEXT_MAX]; /* of those; empty before the first */
};

struct manifest {
	bool complete;
	char created[32];
	struct identity phone;
	struct manifest_disk disks[DISKS_MAX];
	size_t disk_count;
	struct image *images;
	size_t image_count;
};

#define manifest_for_each_image(manifest, each)          \
	for (struct image * (each) = (manifest)->images; \
	     (each) && (each) < (manifest)->images + (manifest)->image_count; (each)++)

/* These log a failure, but for -ENOMSG, which is another program's JSON. Release it either way. */
int manifest_load(struct manifest *manifest, const char *directory);
int manifest_read(struct manifest *manifest, struct text_file *file, const char *path);
int manifest_save(const struct manifest *manifest, const char *directory);
int manifest_add(struct manifest *manifest, const struct image *image);
void manifest_release(struct manifest *manifest);

bool manifest_exists(const char *directory);

/* Logs and fails if writing to this path would change a backup, by any name or link. */
int manifest_protect(const char *path);

/* Writes SHA256SUMS, for checking a backup without Handset. */
int manifest_save_sums(const struct manifest *manifest, const char *directory);

/* In any letter case; NULL if there is none. */
struct image *manifest_find(const struct manifest *manifest, const char *name);
const struct manifest_disk *manifest_find_disk(const struct manifest *manifest, const char *name);

/* The image whose file, finished or not, has this name in any letter case; or NULL. */
const struct image *manifest_find_file(const struct manifest *manifest, const char *name);

bool image_is_whole(const struct image *image);
const char *image_suffix(const struct image *image);
int image_path(const struct image *image, const char *directory, char out[static PATH_MAX]);
