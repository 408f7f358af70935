/* The checks before one file is written to one partition. */
#include <errno.h>
#include <inttypes.h>
#include <libgen.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "laf/backup/verify.h"
#include "laf/host/image_file.h"
#include "laf/write/plan.h"

/* Files that people take for images. Written as they are, they only ruin the partition. */
static const struct {
	size_t offset;
	const char *magic, *advice;
} wrappers[] = {
	{ 0, "\x3A\xFF\x26\xED", "an Android sparse image\nExpand it with simg2img first." },
	{ 0, "\x32\x96\x18\x74", "a DZ firmware file\nUnpack it with 'handset laf kdz extract'." },
	{ 4, "\x32\x79\x44\x50", "a KDZ firmware file\nUnpack it with 'handset laf kdz extract'." },
	{ 4, "\x34\x31\x25\x80", "a KDZ firmware file\nUnpack it with 'handset laf kdz extract'." },
	{ 4, "\x24\x38\x22\x25", "a KDZ firmware file\nUnpack it with 'handset laf kdz extract'." },
	{ 0, "PK\x03\x04", "a ZIP archive\nUnpack it first." },
	{ 0,
	  "\xFD"
	  "7zXZ",
	  "compressed with xz\nUnpack it first." },
	{ 0, "\x28\xB5\x2F\xFD", "compressed with zstd\nUnpack it first." },
	{ 0, "\x1F\x8B\x08", "compressed with gzip\nUnpack it first." },
};

static int refuse_wrapper(int fd, const char *path)
{
	uint8_t start[8];

	if (local_read(fd, 0, start, sizeof(start)) < 0)
		return 0;
	for (size_t i = 0; i < ARRAY_SIZE(wrappers); i++)
		if (!memcmp(start + wrappers[i].offset, wrappers[i].magic,
			    strlen(wrappers[i].magic)))
			return log_fail(-EINVAL,
					"%s is %s To write these very bytes, give their --sha256.",
					path, wrappers[i].advice);
	return 0;
}

static int check_sum(const struct laf_step *step, const char *sha256)
{
	struct image image = { .size = step->extent.size, .saved = step->extent.size };
	struct laf_progress progress = progress_start("checking", image.size);

	progress.subject = step->extent.label;
	text_copy(image.sha256, sizeof(image.sha256), sha256);

	const char *fault = image_check(&image, step->path, &progress);

	progress_stop(&progress);
	return fault ? log_fail(-EBADMSG, "%s is not written: %s", step->path, fault) : 0;
}

static int check_listed(const struct laf_step *step, const struct image *image,
			const struct manifest *manifest, struct laf_phone *phone,
			const struct plan_options *options)
{
	int foreign = plan_check_phone(manifest, phone, options);

	if (foreign < 0)
		return foreign;
	if (foreign && step->role == ROLE_IDENTITY)
		return log_fail(-EPERM,
				"%s holds this unit's identity, so another phone's is not written",
				step->extent.label);
	if (!image_is_whole(image))
		return log_fail(-EBADMSG, "%s is not written: its backup was not finished",
				step->path);
	if (strcasecmp(image->name, step->extent.label) != 0)
		log_warning("%s is the backup of %s, not of %s", step->path, image->name,
			    step->extent.label);
	return check_sum(step, image->sha256);
}

/* An image that lies in a backup gets the checks of a restore. Returns 1 if it is one. */
static int check_against_backup(const struct laf_step *step, struct laf_phone *phone,
				const struct plan_options *options)
{
	const char *slash = strrchr(step->path, '/'), *file_name = slash ? slash + 1 : step->path;
	char copy[PATH_MAX];
	struct manifest manifest;

	text_copy(copy, sizeof(copy), step->path);

	const char *directory = dirname(copy);

	if (!manifest_exists(directory))
		return 0;

	int result = manifest_load(&manifest, directory);

	if (result == -ENOMSG) {
		log_info("so no sum is known for %s", step->path);
		return 0;
	}
	if (result)
		log_error("to write the image unchecked, move it away from that " MANIFEST_NAME);
	manifest_for_each_image(&manifest, image) {
		const char *rest = text_after(file_name, image->name);

		if (!result && rest && (rest = text_after(rest, image_suffix(image))) &&
		    (!*rest || !strcmp(rest, PART_SUFFIX)))
			result = check_listed(step, image, &manifest, phone, options) ?: 1;
	}
	manifest_release(&manifest);
	return result;
}

int plan_write(struct plan *plan, struct laf_phone *phone, const char *label, const char *path,
	       const struct plan_options *options)
{
	const struct partition *partition = storage_require(&phone->storage, label);
	struct extent extent;
	uint64_t size;

	if (!partition || partition_extent(partition, true, &extent) < 0)
		return -ENOENT;

	autoclose int fd = local_open(path, &size);
	enum partition_role role = partition_role(partition->entry.name);

	if (fd < 0)
		return log_fail(fd, "cannot open %s: %s", path, local_strerror(fd));
	if (!size)
		return log_fail(-ENODATA, "%s is empty", path);
	if (size > extent.size)
		return log_fail(-EFBIG,
				"%s does not fit: it has %" PRIu64 " bytes, and %s has %" PRIu64,
				path, size, extent.label, extent.size);
	if (size < extent.size)
		log_info("%s fills %" PRIu64 " of the %" PRIu64
			 " bytes of %s; the rest stays as it is",
			 path, size, extent.size, extent.label);
	extent.size = size;

	int result = plan_guard(extent.label, role, options->allow_critical);

	result = result ?: plan_add(plan, &extent, role, path);
	result = result ?: check_against_backup(plan->steps, phone, options);
	if (result < 0)
		return result;
	/* A sum that matches is the user's word that these are the right bytes. */
	if (options->sha256)
		return check_sum(plan->steps, options->sha256);
	return result ? 0 : refuse_wrapper(fd, path);
}
