/* The text files that describe images: a backup's manifest, a firmware's index, a list of sums. */
#include "tests/fuzz/fuzz.h"

#include "base/bytes.h"
#include "laf/host/sums.h"
#include "laf/source/source.h"

static ssize_t read_input(void *source, void *buffer, size_t size)
{
	size_t length = MIN(reader_left(source), size);

	reader_copy(source, buffer, length);
	return (ssize_t)length;
}

static void read_manifest(struct text_file *file)
{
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
}

static void read_index(struct text_file *file)
{
	struct laf_source source = { .path = "/nonexistent" };

	if (!source_read_index(&source, file, "input"))
		source_for_each_image(&source, image)
			fuzz_check(label_is_safe(image->name) && image->room <= image->size);
	source_release(&source);
}

static void read_sums(struct text_file *file)
{
	struct sums sums = { 0 };

	sums_add_list(&sums, file, "boot.img.md5", "/nonexistent/boot.img");
	for (const struct sum *sum = sums.items; sum < sums.items + sums.count; sum++)
		fuzz_check(strspn(sum->text, "0123456789abcdefABCDEF") == strlen(sum->text));
	sums_finish(&sums);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static void (*const readers[])(struct text_file *) = { read_manifest, read_index,
							       read_sums };

	for (size_t i = 0; i < ARRAY_SIZE(readers); i++) {
		struct reader in = reader_from(data, size);
		struct text_file *file = text_file_new(read_input, &in, 4096);

		readers[i](file);
		text_file_close(file);
	}
	return 0;
}
