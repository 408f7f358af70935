#include "laf/codec/properties.h"

#include <stdlib.h>

#include "base/bytes.h"
#include "base/text.h"
#include "base/utf8.h"

/* The true widths are unknown: a text may run up to the next field. */
#define TEXT(name, offset, next)                \
	{                                       \
		name, offset, (next) - (offset) \
	}

const struct laf_property laf_properties[] = {
	TEXT("model", 0x131, 0x14F),
	TEXT("serial", 0x38B, 0x39F),
	TEXT("imei", 0x3C7, 0x3DB),
	TEXT("pid", 0x3DB, 0x3F9),
	{ "battery", 0x42B },
	TEXT("chipset", 0x43A, 0x44E),
	TEXT("hardware_revision", 0x417, 0x42B),
	TEXT("operator", 0x44E, 0x462),
	TEXT("country", 0x462, 0x4E8),
	TEXT("device_sw_version", 0x14F, 0x24F),
	TEXT("factory_version", 0x24F, 0x34F),
	TEXT("factory_out_version", 0x528, 0x628),
	TEXT("cupss_version", 0x628, 0x728),
	TEXT("bootloader_version", 0x39F, 0x3C7),
	TEXT("laf_version", 0x4E8, 0x4FC),
	TEXT("build_type", 0x430, 0x43A),
	TEXT("secure", 0x42F, 0x430),
	TEXT("cable", 0x3F9, 0x403),
	TEXT("usb_version", 0x403, 0x417),
	TEXT("download_type", 0x010, 0x011),
	{ "download_speed", 0x021 },
	TEXT("download_sw_version", 0x029, 0x131),
	{ "download_unfinished", 0x504 },
	{ "ap_factory_reset", 0x4FC },
	{ "cp_factory_reset", 0x500 },
	{ "qem", 0x508 },
	{ "dual_plan", 0x728 },
	{ "memory_size", 0x72C },
	TEXT("memory_id", 0x730, 0x830),
};
const size_t laf_property_count = ARRAY_SIZE(laf_properties);

const struct laf_property *laf_property_find(const char *name)
{
	for (size_t i = 0; i < laf_property_count; i++)
		if (!strcmp(laf_properties[i].name, name))
			return &laf_properties[i];
	abort();
}

char *laf_property_text(const uint8_t *block, const char *name, char *out, size_t size)
{
	const struct laf_property *property = laf_property_find(name);

	text_format(out, size, "%.*s", property->width, (const char *)block + property->offset);
	utf8_make_printable(out, "");
	return out;
}

uint32_t laf_property_number(const uint8_t *block, const char *name)
{
	return get_le32(block + laf_property_find(name)->offset);
}
