#include "tests/fuzz/fuzz.h"

#include "base/bytes.h"
#include "base/hex.h"
#include "base/text_file.h"
#include "base/utf8.h"

#define LINE_LIMIT 64

static ssize_t read_some(void *source, void *buffer, size_t size)
{
	size_t length = MIN(reader_left(source), MIN(size, 7));

	reader_copy(source, buffer, length);
	return (ssize_t)length;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct reader in = reader_from(data, size);
	struct text_file *file = text_file_new(read_some, &in, LINE_LIMIT);
	uint8_t bytes[8];
	char *line;

	while (text_file_read_line(file, &line) > 0) {
		fuzz_check(strlen(line) <= LINE_LIMIT);
		fuzz_check(hex_decode_loose(line, bytes, sizeof(bytes)) <= (ssize_t)sizeof(bytes));
		utf8_make_printable(line, "");
		fuzz_check(utf8_valid(line));
	}
	text_file_close(file);
	return 0;
}
