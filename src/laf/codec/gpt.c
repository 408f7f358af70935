#include "laf/codec/gpt.h"

#include <inttypes.h>
#include <zlib.h>

#include "base/bytes.h"
#include "base/text.h"
#include "base/utf8.h"

#define HEADER_SIZE_MIN 92
#define HEADER_CRC_OFFSET 16
#define ENTRY_SIZE_MIN 128
#define NAME_UNITS 36

static void read_guid(struct reader *in, char out[static GPT_GUID_TEXT_MAX])
{
	uint32_t first = reader_le32(in);
	unsigned int second = reader_le16(in), third = reader_le16(in);
	uint64_t rest = reader_be64(in);

	text_format(out, GPT_GUID_TEXT_MAX, "%08" PRIX32 "-%04X-%04X-%04" PRIX64 "-%012" PRIX64,
		    first, second, third, rest >> 48, rest & UINT64_C(0xFFFFFFFFFFFF));
}

static uint32_t header_crc(const uint8_t *bytes, uint32_t size)
{
	static const uint8_t zeros[4];
	uInt behind = HEADER_CRC_OFFSET + sizeof(zeros);
	uLong crc = crc32(crc32(0, bytes, HEADER_CRC_OFFSET), zeros, sizeof(zeros));

	return (uint32_t)crc32(crc, bytes + behind, size - behind);
}

static const char *check_geometry(const struct gpt_header *header)
{
	bool primary = header->sector == 1;
	uint64_t after = primary ? header->sector : header->last_usable;
	uint64_t before = primary ? header->first_usable : header->sector;

	if (header->last_usable >= UINT32_MAX || header->other_sector >= UINT32_MAX)
		return "it has more sectors than download mode can address";
	if (header->first_usable < 2 || header->first_usable > header->last_usable + 1)
		return "its usable range is impossible";
	if (header->array_sector <= after || header->array_sector > before ||
	    header->array_sectors > before - header->array_sector)
		return "its entries lie outside the room for them";
	return NULL;
}

const char *gpt_header_parse(const uint8_t *bytes, uint32_t sector_size, uint64_t sector,
			     struct gpt_header *header)
{
	struct reader in = reader_from(bytes, sector_size);

	if (memcmp(bytes, GPT_SIGNATURE, strlen(GPT_SIGNATURE)) != 0)
		return "it has no GPT signature";
	reader_bytes(&in, 12);

	uint32_t size = reader_le32(&in), crc = reader_le32(&in);

	if (size < HEADER_SIZE_MIN || size > sector_size || crc != header_crc(bytes, size))
		return "its header has a wrong CRC";
	reader_le32(&in);
	header->sector = reader_le64(&in);
	header->other_sector = reader_le64(&in);
	header->first_usable = reader_le64(&in);
	header->last_usable = reader_le64(&in);
	read_guid(&in, header->guid);
	header->array_sector = reader_le64(&in);
	header->entry_count = reader_le32(&in);
	header->entry_size = reader_le32(&in);
	header->array_crc = reader_le32(&in);

	uint64_t array_size = (uint64_t)header->entry_count * header->entry_size;

	if (header->sector != sector)
		return "its header belongs in another sector";
	if (header->entry_size < ENTRY_SIZE_MIN || !header->entry_count)
		return "its entries have an impossible size";
	if (header->entry_count > GPT_ENTRIES_MAX || array_size > GPT_ARRAY_MAX)
		return "it has more than 1024 entries or 256 KiB of them";
	header->array_sectors = (array_size + sector_size - 1) / sector_size;
	return check_geometry(header);
}

const char *gpt_array_check(const struct gpt_header *header, const uint8_t *array)
{
	uLong crc = crc32(0, array, header->entry_count * header->entry_size);

	return crc == header->array_crc ? NULL : "its entries have a wrong CRC";
}

static void read_name(struct reader *in, char out[static GPT_NAME_MAX])
{
	uint32_t unit;

	while ((unit = reader_le16(in))) {
		if (utf16_is_high(unit) && reader_left(in) && utf16_is_low(get_le16(in->at)))
			unit = utf16_join(unit, reader_le16(in));
		out += utf8_encode(unit, out);
	}
	*out = '\0';
}

bool gpt_entry_parse(const struct gpt_header *header, const uint8_t *array, uint32_t index,
		     struct gpt_entry *entry)
{
	static const uint8_t unused[16];
	struct reader in = reader_from(array + index * header->entry_size, 56 + 2 * NAME_UNITS);

	if (!memcmp(in.at, unused, sizeof(unused)))
		return false;
	read_guid(&in, entry->type);
	read_guid(&in, entry->guid);

	uint64_t first = reader_le64(&in), last = reader_le64(&in);

	/* Cut down to where sums cannot overflow; such an entry still lies outside every disk. */
	entry->first_sector = MIN(first, UINT32_MAX);
	entry->sectors = last < first ? 0 : MIN(last - first, UINT32_MAX) + 1;
	entry->attributes = reader_le64(&in);
	read_name(&in, entry->name);
	utf8_make_printable(entry->name, "");
	return true;
}

uint32_t gpt_copy_sector_size(const uint8_t *bytes, size_t length)
{
	for (uint32_t size = 512; size <= 4096 && 2 * size <= length; size *= 8)
		if (!memcmp(bytes + size, GPT_SIGNATURE, strlen(GPT_SIGNATURE)))
			return size;
	return 0;
}

const uint8_t *gpt_copy_parse(const uint8_t *bytes, size_t length, uint32_t sector_size,
			      struct gpt_header *header)
{
	if (!sector_size || length < 2 * sector_size ||
	    gpt_header_parse(bytes + sector_size, sector_size, 1, header) ||
	    (header->array_sector + header->array_sectors) * sector_size > length)
		return NULL;
	return bytes + header->array_sector * sector_size;
}

uint64_t gpt_mbr_last_sector(const uint8_t mbr[static 512])
{
	const uint8_t *entry = mbr + 446;
	uint32_t sectors = get_le32(entry + 12);

	if (get_le16(mbr + 510) != 0xAA55 || entry[4] != 0xEE || get_le32(entry + 8) != 1)
		return 0;
	return sectors == UINT32_MAX ? 0 : sectors;
}
