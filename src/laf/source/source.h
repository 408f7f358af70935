/*
 * The images that are written to a phone or compared with it, whatever holds them. Everything here
 * logs the cause of a failure, unless it returns that cause as a few words.
 */
#pragma once

#include "laf/backup/manifest.h"
#include "laf/kdz/kdz.h"
#include "laf/phone/phone.h"

#define SOURCE_INDEX_NAME "firmware.json"

enum source_kind {
	SOURCE_LOOSE,	 /* files that nothing describes, such as the backups of SALT and lglaf */
	SOURCE_BACKUP,	 /* Handset's own */
	SOURCE_FIRMWARE, /* a KDZ or DZ file, or the folder that `kdz extract` made of one */
};

struct source_image {
	char name[PARTITION_LABEL_MAX];
	char partition[PARTITION_LABEL_MAX]; /* that it is meant for */
	bool table, variant;
	bool placed;			/* the next two are known */
	uint64_t offset, room;		/* where the partition begins, and its least size */
	uint64_t lun;			/* of firmware */
	uint64_t size;			/* as listed, or as found */
	char sum[DIGEST_TEXT_MAX];	/* as listed, or empty */
	char *path;			/* of its file, or of the KDZ */
	const struct image *saved;	/* in a backup */
	const struct kdz_image *packed; /* in a KDZ */
};

struct laf_source {
	enum source_kind kind;
	const char *path;
	char model[IDENTITY_TEXT_MAX], firmware[LAF_PROPERTY_TEXT_MAX], id[33]; /* or empty */
	uint64_t sector_size;							/* or 0 */
	struct source_image *images;
	size_t image_count;
	struct manifest manifest;
	struct kdz kdz; /* has a path only if it is open */
};

#define source_for_each_image(source, each)                   \
	for (struct source_image * (each) = (source)->images; \
	     (each) && (each) < (source)->images + (source)->image_count; (each)++)

/* A folder of any kind, or a firmware file. Release the source whether or not this succeeds. */
int source_open(struct laf_source *source, const char *path);
int source_open_kdz(struct laf_source *source, const char *path);

/* A source with just one image. It is of the kind of its folder if that lists the file. */
int source_open_file(struct laf_source *source, const char *path);
void source_release(struct laf_source *source);

/* Takes a copy of the image and of `path`. */
int source_add(struct laf_source *source, const struct source_image *image, const char *path);
struct source_image *source_find(const struct laf_source *source, const char *name);

/* For messages: "the backup", "the firmware" or "the folder". */
const char *source_noun(const struct laf_source *source);

/* An image is chosen by its name, by its disk in a backup, and by its partition otherwise. */
int source_check_selection(const struct laf_source *source, const struct laf_selection *selection);
bool source_image_selected(const struct source_image *image, const struct laf_selection *selection);

/* NULL if the phone has the image's place, which goes to `place`; else how its layout differs. */
const char *source_locate(const struct laf_source *source, const struct source_image *image,
			  struct laf_storage *storage, struct extent *place);

/* Each fills a source that has only its path. -ENOMSG, without a message, is no such folder. */
int source_load_loose(struct laf_source *source);
int source_load_index(struct laf_source *source);
int source_read_index(struct laf_source *source, struct text_file *file, const char *path);

/* Lists the images of an extracted firmware in its folder. */
int source_save_index(const struct laf_source *source);
