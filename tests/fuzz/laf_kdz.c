#include "tests/fuzz/fuzz.h"

#include <string.h>
#include <sys/mman.h>

#include "base/cleanup.h"
#include "base/file.h"
#include "laf/kdz/kdz.h"

/* Forwards, then back: the same place must give the same bytes. */
static void read_image(struct kdz_reader *reader, const struct kdz_image *image)
{
	uint8_t first[3000], again[sizeof(first)], rest[4096];
	size_t length = (size_t)MIN(image->size, sizeof(first));

	if (kdz_read_image(reader, image, 0, first, length) < 0)
		return;
	for (uint64_t at = length; at < MIN(image->size, 1 << 18); at += 2 * sizeof(rest))
		if (kdz_read_image(reader, image, at, rest,
				   (size_t)MIN(image->size - at, sizeof(rest))) < 0)
			break;
	fuzz_check(!kdz_read_image(reader, image, 0, again, length) &&
		   !memcmp(first, again, length));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	autoclose int fd = memfd_create("kdz", 0);
	struct kdz kdz;

	fuzz_check(fd >= 0 && !fd_write_all(fd, data, size));
	if (!kdz_open(&kdz, fd, size, "input")) {
		struct kdz_reader *reader = kdz_reader_new(&kdz);

		for (size_t i = 0; i < kdz.image_count; i++) {
			fuzz_check(label_is_safe(kdz.images[i].label));
			fuzz_check(kdz.images[i].first_sector <= kdz.images[i].chunks->sector);
			if (!kdz_image_check(&kdz, &kdz.images[i]))
				read_image(reader, &kdz.images[i]);
		}
		kdz_reader_free(reader);
	}
	kdz_release(&kdz);
	return 0;
}
