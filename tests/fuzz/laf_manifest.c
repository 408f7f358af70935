#include "tests/fuzz/fuzz.h"

#include "base/bytes.h"
#include "laf/backup/manifest.h"

static ssize_t read_input(void *source, void *buffer, size_t size)
{
	size_t length = MIN(reader_left(source), size);

	reader_copy(source, buffer, length);
	return (ssize_t)length;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct reader in = reader_from(data, size);
	struct text_file *file = text_file_new(read_input, &in, 4096);
	struct manifest manifest;

	if (!manifest_read(&manifest, file, "input")) {
		manifest_for_each_image(&manifest, image) {
			fuzz_check(!strchr(image->name, '/') && image->name[0] != '.');
			fuzz_check(image->offset + image->size <=
				   manifest_find_disk(&manifest, image->disk)->size);
			fuzz_check(!manifest.complete || image->saved == image->size);
		}
	}
	manifest_release(&manifest);
	text_file_close(file);
	return 0;
}
