/*
 * The manifest only ever vouches for bytes that have been synced, and a later run checks their sum
 * again. So a crash at any moment costs at most what was read since the last checkpoint.
 */
#include "laf/backup/backup.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/statvfs.h>

#include "base/cleanup.h"
#include "base/file.h"
#include "base/log.h"
#include "base/text.h"
#include "laf/backup/backup_plan.h"
#include "laf/backup/verify.h"
#include "laf/host/interrupt.h"
#include "laf/phone/transfer.h"

#define CHECKPOINT_BYTES (64 << 20)

/* What an earlier run saved is compared with the phone in this many chunks; up to 3 MiB, in all. */
#define SAMPLES 256

struct backup {
	struct laf_phone *phone;
	struct manifest *manifest;
	const char *directory;
	struct laf_progress progress;
};

/* 1 if the phone has changed since the first `size` bytes were saved, as when it was booted. */
static int has_changed(const struct extent *extent, int fd, uint64_t size)
{
	uint64_t chunk_size = remote_chunk_size(&extent->disk->file);
	uint64_t chunks = (size + chunk_size - 1) / chunk_size, samples = MIN(chunks, SAMPLES);
	int result = 0;

	for (uint64_t i = 0; !result && i < samples; i++) {
		uint64_t at = i * (chunks - 1) / MAX(samples - 1, 1) * chunk_size;

		result = transfer_compare(extent, at, MIN(at + chunk_size, size), fd, NULL);
	}
	if (result > 0)
		log_warning("%s has changed on the phone since it was saved; reading it again",
			    extent->label);
	return result;
}

/* 1 if the file begins with what the manifest vouches for, and that is still on the phone. */
static int is_reusable(const struct image *image, const struct extent *extent, int fd,
		       struct sha256_ctx *sum)
{
	struct laf_progress progress = progress_start("checking", image->saved);
	char text[DIGEST_TEXT_MAX];

	progress.subject = image->name;

	int error = digest_file(sum, fd, image->saved, &progress);

	progress_stop(&progress);
	if (error == -EINTR)
		return log_fail(error, "interrupted");
	if (error || strcmp(digest_text(sum, text), image->sha256) != 0)
		return 0;

	int changed = has_changed(extent, fd, image->saved);

	return changed < 0 ? changed : !changed;
}

static int checkpoint(struct backup *backup, struct image *image, struct laf_output *output,
		      uint64_t at, const struct sha256_ctx *sum)
{
	int error = output_sync(output);

	if (error)
		return error;
	image->saved = at;
	digest_text(sum, image->sha256);
	return manifest_save(backup->manifest, backup->directory);
}

static int fetch_rest(struct backup *backup, struct image *image, const struct extent *extent,
		      struct laf_output *output)
{
	struct sha256_ctx sum;
	int reusable = is_reusable(image, extent, output->fd, &sum);
	uint64_t at = reusable > 0 ? image->saved : 0;
	int error = reusable < 0 ? reusable : output_resize(output, at);

	if (error)
		return error;
	if (!reusable)
		sha256_init(&sum);
	progress_skip(&backup->progress, at);
	do {
		error = transfer_fetch(extent, &at, at + CHECKPOINT_BYTES, output, &sum,
				       &backup->progress);

		/* After a failure too, so that the next run starts where this one stopped. */
		int checkpoint_error = checkpoint(backup, image, output, at, &sum);

		error = error ?: checkpoint_error;
	} while (!error && at < image->size);
	return error;
}

static int save_image(struct backup *backup, struct image *image, const struct extent *extent,
		      const char *path)
{
	struct laf_output output;
	struct sha256_ctx sum;
	uint64_t size;
	autoclose int fd = local_open(path, &size);
	int result = 0;

	if (fd >= 0 && image_is_whole(image) && size == image->size)
		result = is_reusable(image, extent, fd, &sum);
	if (result) {
		progress_skip(&backup->progress, image->size);
		return MIN(result, 0);
	}
	if (output_resume(&output, path) < 0)
		return -EIO;
	/* The earlier copy may be the better one, as when the IMEI was lost in between. */
	result = output_keep_old(&output);
	if (!result)
		result = fetch_rest(backup, image, extent, &output);
	if (!result)
		return output_finish(&output, 0);
	close_fd(&output.fd);
	return result;
}

/* An image of a complete backup is replaced only by the very bytes that it once had. */
static int mend_image(struct backup *backup, const struct image *image, const struct extent *extent,
		      const char *path)
{
	const char *fault = image_check(image, path, NULL);
	char text[DIGEST_TEXT_MAX];
	struct laf_output output;
	struct sha256_ctx sum;
	uint64_t at = 0;

	if (laf_interrupt_check() < 0)
		return -EINTR;
	if (!fault) {
		progress_skip(&backup->progress, image->size);
		return 0;
	}
	log_warning("%s is damaged (%s); reading it again", path, fault);
	sha256_init(&sum);
	if (output_create(&output, path) < 0)
		return -EIO;

	int error = transfer_fetch(extent, &at, extent->size, &output, &sum, &backup->progress);

	if (!error && strcmp(digest_text(&sum, text), image->sha256) != 0)
		error = log_fail(-ESTALE,
				 "cannot mend %s: %s has changed on the phone since the backup\n"
				 "Take a new backup in a new directory.",
				 path, image->name);
	if (!error)
		error = output_keep_old(&output);
	return output_finish(&output, error);
}

static int save_images(struct backup *backup)
{
	struct manifest *manifest = backup->manifest;
	char path[PATH_MAX];
	struct extent extent;

	manifest_for_each_image(manifest, image) {
		if (!image_locate(image, manifest, &backup->phone->storage, &extent))
			return log_fail(-ENOENT, "the phone has no place for %s", image->name);
		backup->progress.subject = image->name;

		if (image_path(image, backup->directory, path) < 0)
			return -ENAMETOOLONG;

		int error = manifest->complete ? mend_image(backup, image, &extent, path)
					       : save_image(backup, image, &extent, path);

		if (error)
			return error;
	}
	return 0;
}

/* Only a warning, because a file system may compress. Returns the size of the whole backup. */
static uint64_t measure(const struct manifest *manifest, const char *directory)
{
	char needed[SIZE_TEXT_MAX], available[SIZE_TEXT_MAX];
	uint64_t total = 0, missing = 0;
	struct statvfs status;

	manifest_for_each_image(manifest, image) {
		total += image->size;
		missing += image->size - image->saved;
	}
	if (!statvfs(directory, &status) && missing > (uint64_t)status.f_bavail * status.f_frsize)
		log_warning("the backup needs %s more, but %s has only %s free",
			    size_text(missing, needed), directory,
			    size_text((uint64_t)status.f_bavail * status.f_frsize, available));
	return total;
}

static int lock_directory(const char *directory)
{
	int error = directory_create(directory, 0700);
	autoclose int fd = error ? -1 : open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);

	if (fd < 0) {
		error = error ?: -errno;
		return log_fail(error, "cannot use the directory %s: %s", directory,
				strerror(-error));
	}
	if (flock(fd, LOCK_EX | LOCK_NB) < 0 && errno == EWOULDBLOCK)
		return log_fail(-EBUSY, "another backup is being written to %s", directory);
	return take_fd(&fd);
}

static int finish(struct manifest *manifest, const char *directory)
{
	int error = manifest_save_sums(manifest, directory);

	if (error || manifest->complete)
		return error;
	manifest->complete = true;
	return manifest_save(manifest, directory);
}

static const char *advice_after(int error)
{
	if (error == -EFBIG)
		return "Move the folder to a file system for larger files, and resume it there.";
	if (error == -ENOSPC || error == -EDQUOT)
		return "Make room or move the folder, and run the command again to resume it.";
	return "Run the same command again to resume it.";
}

int backup_run(struct laf_phone *phone, const char *directory,
	       const struct laf_selection *selection, struct manifest *manifest, uint64_t *fetched)
{
	struct backup backup = { phone, manifest, directory };
	autoclose int lock = lock_directory(directory);
	int error = lock < 0 ? lock : backup_plan(phone, directory, selection, manifest);

	if (error)
		return error;

	bool was_complete = manifest->complete;

	if (was_complete)
		log_warning("%s holds the complete backup of %s, which is checked but not renewed\n"
			    "For a new backup, choose a new directory.",
			    directory, manifest->created);
	else
		error = manifest_save(manifest, directory);
	backup.progress = progress_start("reading", measure(manifest, directory));
	if (!error)
		error = save_images(&backup);
	progress_stop(&backup.progress);
	*fetched = backup.progress.done;
	if (!error)
		error = finish(manifest, directory);
	if (error && !was_complete)
		log_error("the backup is incomplete\n%s", advice_after(error));
	return error;
}
