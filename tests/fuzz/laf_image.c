/* What is read out of an image: its kind, its certificate, and a saved partition table. */
#include "tests/fuzz/fuzz.h"

#include <string.h>

#include "laf/codec/certificate.h"
#include "laf/codec/content.h"
#include "laf/codec/gpt.h"

static void scan_whole_and_in_pieces(const uint8_t *data, size_t size)
{
	struct certificate whole = { 0 }, pieces = { 0 };
	size_t piece = 1 + size % 61;

	certificate_scan(&whole, data, size);
	for (size_t at = 0; at < size; at += piece)
		certificate_scan(&pieces, data + at, MIN(piece, size - at));
	fuzz_check(whole.has_level == pieces.has_level && whole.level == pieces.level &&
		   whole.type == pieces.type && whole.hardware == pieces.hardware);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	uint8_t head[CONTENT_HEAD_SIZE] = { 0 };
	struct gpt_header header;
	struct gpt_entry entry;

	if (!size)
		return 0;
	memcpy(head, data, MIN(size, sizeof(head)));

	const struct content *content = content_identify(head);
	const uint8_t *array =
		gpt_copy_parse(data, size, gpt_copy_sector_size(data, size), &header);

	fuzz_check(!content || content->class != CONTENT_WRAPPER || content->advice);
	fuzz_check(!content_least_size(head) || (content && content->class == CONTENT_FIRMWARE));
	for (uint32_t i = 0; array && i < header.entry_count; i++)
		gpt_entry_parse(&header, array, i, &entry);
	scan_whole_and_in_pieces(data, size);
	return 0;
}
