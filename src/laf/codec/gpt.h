/* GUID partition tables. Parsers return NULL, or a few words that say what is wrong. */
#pragma once

#include "base/macro.h"

#define GPT_SIGNATURE "EFI PART"
#define GPT_ENTRIES_MAX 1024
#define GPT_ARRAY_MAX (256 << 10)
#define GPT_NAME_MAX 112 /* 36 UTF-16 units as UTF-8 */
#define GPT_GUID_TEXT_MAX 37

struct gpt_header {
	uint64_t sector, other_sector; /* of this copy and of the other one */
	uint64_t first_usable, last_usable;
	uint64_t array_sector, array_sectors;
	uint32_t entry_count, entry_size, array_crc;
	char guid[GPT_GUID_TEXT_MAX];
};

struct gpt_entry {
	uint64_t first_sector, sectors, attributes;
	char name[GPT_NAME_MAX];
	char type[GPT_GUID_TEXT_MAX], guid[GPT_GUID_TEXT_MAX];
};

/* `bytes` is the whole sector with that number. */
const char *gpt_header_parse(const uint8_t *bytes, uint32_t sector_size, uint64_t sector,
			     struct gpt_header *header);

const char *gpt_array_check(const struct gpt_header *header, const uint8_t *array);

/* False for an unused entry. One that ends before it begins has no sectors. */
bool gpt_entry_parse(const struct gpt_header *header, const uint8_t *array, uint32_t index,
		     struct gpt_entry *entry);

/* For the start of a disk as tools save it: 512, 4096, or 0 if it has no signature. */
uint32_t gpt_copy_sector_size(const uint8_t *bytes, size_t length);

/* Its entries, or NULL if it has no sound header or they are not all there. */
const uint8_t *gpt_copy_parse(const uint8_t *bytes, size_t length, uint32_t sector_size,
			      struct gpt_header *header);

/* The disk's last sector according to a protective MBR, or 0 if it does not say. */
uint64_t gpt_mbr_last_sector(const uint8_t mbr[static 512]);
