#include "tests/fuzz/fuzz.h"

#include <sys/mman.h>

#include "base/cleanup.h"
#include "base/file.h"
#include "laf/kdz/kdz.h"

static int check_bounds(void *chunk, uint64_t offset, const uint8_t *data, size_t length)
{
	fuzz_check(offset + length <= ((const struct kdz_chunk *)chunk)->size);
	return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	autoclose int fd = memfd_create("kdz", 0);
	struct kdz kdz;

	fuzz_check(fd >= 0 && !fd_write_all(fd, data, size));
	if (!kdz_open(&kdz, fd, size, "input")) {
		for (size_t i = 0; i < kdz.image_count; i++) {
			fuzz_check(label_is_safe(kdz.images[i].label));
			fuzz_check(kdz.images[i].first_sector <= kdz.images[i].chunks->sector);
		}
		for (size_t i = 0; i < kdz.chunk_count; i++)
			kdz_unpack_chunk(&kdz, &kdz.chunks[i], 0, check_bounds, &kdz.chunks[i]);
	}
	kdz_release(&kdz);
	return 0;
}
