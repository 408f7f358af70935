#include "laf/source/image_reader.h"

#include <errno.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "laf/host/image_file.h"
#include "laf/host/interrupt.h"

int image_reader_open(struct image_reader *reader, const struct laf_source *source,
		      const struct source_image *image)
{
	uint64_t size;

	*reader = (struct image_reader){ image, -1 };
	if (image->packed) {
		reader->kdz = kdz_reader_new(&source->kdz);
		return reader->kdz ? kdz_image_check(&source->kdz, image->packed)
				   : log_fail(-ENOMEM, "out of memory");
	}
	reader->fd = local_open(image->path, &size);
	if (reader->fd < 0)
		return log_fail(reader->fd, "cannot open %s: %s", image->path,
				local_strerror(reader->fd));
	return 0;
}

int image_reader_read(struct image_reader *reader, uint64_t offset, uint8_t *out, size_t length)
{
	if (laf_interrupt_check() < 0)
		return -EINTR;
	if (reader->kdz)
		return kdz_read_image(reader->kdz, reader->image->packed, offset, out, length);

	int error = local_read(reader->fd, offset, out, length);

	if (error)
		log_error("cannot read %s: %s", reader->image->path, local_strerror(error));
	return error;
}

void image_reader_close(struct image_reader *reader)
{
	kdz_reader_free(take_pointer(reader->kdz));
	close_fd(&reader->fd);
}

int image_read_head(const struct laf_source *source, const struct source_image *image,
		    uint8_t head[static CONTENT_HEAD_SIZE])
{
	struct image_reader reader;
	int error = image_reader_open(&reader, source, image);

	memset(head, 0, CONTENT_HEAD_SIZE);
	if (!error)
		error = image_reader_read(&reader, 0, head,
					  (size_t)MIN(image->size, CONTENT_HEAD_SIZE));
	image_reader_close(&reader);
	return error;
}

static const char *check_file(const struct source_image *image, struct sums *sums)
{
	uint64_t size;

	if (image->saved && !image_is_whole(image->saved))
		return "it was not read to its end";

	autoclose int fd = local_open(image->path, &size);
	autofree char *target = realpath(image->path, NULL);

	if (fd < 0)
		return fd == -ENOENT ? "the file is missing" : local_strerror(fd);
	if (size != image->size)
		return "the file has the wrong size";

	char link[1];
	bool is_link = target && readlink(image->path, link, sizeof(link)) > 0;

	if ((*image->sum && sums_add(sums, image->sum, "") < 0) ||
	    sums_add_beside(sums, image->path) < 0 ||
	    (is_link && sums_add_beside(sums, target) < 0))
		return "the sums beside it cannot be read";
	return NULL;
}

const char *image_examine(const struct laf_source *source, const struct source_image *image,
			  struct sums *sums, struct certificate *certificate, bool thorough,
			  struct laf_progress *progress)
{
	const char *fault = image->packed ? NULL : check_file(image, sums);
	struct image_reader reader;
	uint8_t buffer[1 << 16];

	if (fault || !(sums->count || certificate || thorough)) {
		progress_add(progress, image->size);
		return fault;
	}

	int error = image_reader_open(&reader, source, image);

	for (uint64_t done = 0; !error && done < image->size; done += sizeof(buffer)) {
		size_t length = (size_t)MIN(image->size - done, sizeof(buffer));

		error = image_reader_read(&reader, done, buffer, length);
		if (error)
			break;
		sums_update(sums, buffer, length);
		if (certificate)
			certificate_scan(certificate, buffer, length);
		progress_add(progress, length);
	}
	image_reader_close(&reader);
	if (error)
		return error == -EBADMSG ? "it is damaged" : local_strerror(error);
	return sums_finish(sums);
}

int source_examine(const struct laf_source *source)
{
	if (!source->kdz.path)
		return 0;

	autofree char *path = strdup(source->kdz.path);
	struct source_image whole = { .size = (uint64_t)lseek(source->kdz.fd, 0, SEEK_END),
				      .path = path };
	struct sums sums = { 0 };
	const char *fault =
		path ? image_examine(source, &whole, &sums, NULL, false, NULL) : "out of memory";

	return fault ? log_fail(-EBADMSG, "cannot use %s: %s", source->path, fault) : 0;
}
