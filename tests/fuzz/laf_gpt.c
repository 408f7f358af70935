/* The input is a header of 92 bytes and its entries. The header's CRC is put right, to get past it.
 */
#include "tests/fuzz/fuzz.h"

#include <zlib.h>

#include "base/bytes.h"
#include "base/utf8.h"
#include "laf/codec/gpt.h"
#include "laf/codec/partition_name.h"

#define HEADER_SIZE 92

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct reader in = reader_from(data, size);
	uint8_t sector[512] = { 0 };
	struct gpt_header header;
	struct gpt_entry entry;
	char label[PARTITION_LABEL_MAX];

	reader_copy(&in, sector, HEADER_SIZE);
	put_le32(sector + 16, 0);
	put_le32(sector + 16, crc32(0, sector, HEADER_SIZE));
	if (gpt_header_parse(sector, sizeof(sector), MAX(get_le32(sector + 24), 1), &header))
		return 0;
	fuzz_check(header.array_sectors * sizeof(sector) <= GPT_ARRAY_MAX);
	fuzz_check(header.array_sector + header.array_sectors <=
		   MAX(header.sector, header.last_usable + 1));

	const uint8_t *array = reader_bytes(&in, header.entry_count * header.entry_size);

	if (!array)
		return 0;
	gpt_array_check(&header, array);
	for (uint32_t i = 0; i < header.entry_count; i++) {
		if (!gpt_entry_parse(&header, array, i, &entry))
			continue;
		label_make(label, entry.name, true, "sda.1");
		fuzz_check(utf8_valid(entry.name) && label_is_safe(label));
		fuzz_check(entry.first_sector + entry.sectors < UINT64_C(1) << 34);
	}
	return 0;
}
