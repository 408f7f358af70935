#include "tests/rigs/unit.h"

#include <errno.h>

#include "base/bytes.h"
#include "base/text_file.h"

#define SAVED(bytes) reader_from(bytes, sizeof(bytes) - 1)

static ssize_t read_one_byte(void *source, void *buffer, size_t size)
{
	if (!reader_left(source))
		return 0;
	reader_copy(source, buffer, 1);
	return 1;
}

static void every_encoding_gives_the_same_lines(void **state)
{
	struct reader forms[] = {
		SAVED("x\n\n😀"),
		SAVED("x\r\r😀\r"),
		SAVED("\xEF\xBB\xBFx\r\n\r\n😀\r\n"),
		SAVED("\xFF\xFEx\0\r\0\n\0\n\0\x3D\xD8\x00\xDE"),
		SAVED("\xFE\xFF\0x\0\n\0\n\xD8\x3D\xDE\x00"),
		SAVED("x\0\n\0\n\0\x3D\xD8\x00\xDE"),
	};
	const char *expected[] = { "x", "", "😀" };
	char *line;

	for (size_t form = 0; form < ARRAY_SIZE(forms); form++) {
		struct text_file *file = text_file_new(read_one_byte, &forms[form], 8);

		for (size_t i = 0; i < ARRAY_SIZE(expected); i++) {
			assert_int_equal(text_file_read_line(file, &line), 1);
			assert_string_equal(line, expected[i]);
		}
		assert_int_equal(text_file_read_line(file, &line), 0);
		text_file_close(file);
	}
}

static void a_long_line_is_refused_with_its_number(void **state)
{
	struct reader in = SAVED("1234\n12345\n");
	struct text_file *file = text_file_new(read_one_byte, &in, 4);
	char *line;

	assert_int_equal(text_file_read_line(file, &line), 1);
	assert_int_equal(text_file_read_line(file, &line), -EMSGSIZE);
	assert_int_equal(text_file_line_number(file), 2);
	text_file_close(file);
}

UNIT_MAIN(UNIT(every_encoding_gives_the_same_lines), UNIT(a_long_line_is_refused_with_its_number))
