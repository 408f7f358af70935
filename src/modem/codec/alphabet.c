#include "modem/codec/alphabet.h"

#include <errno.h>
#include <string.h>

#include "base/bytes.h"
#include "base/utf8.h"

#define SEPTETS 128

/* clang-format off */
static const uint16_t basic[SEPTETS + 1] =
	u"@£$¥èéùìòÇ\nØø\rÅå"
	u"Δ_ΦΓΛΩΠΨΣΘΞ ÆæßÉ"
	u" !\"#¤%&'()*+,-./"
	u"0123456789:;<=>?"
	u"¡ABCDEFGHIJKLMNO"
	u"PQRSTUVWXYZÄÖÑÜ§"
	u"¿abcdefghijklmno"
	u"pqrstuvwxyzäöñüà";

/* What follows an escape. */
static const uint16_t extension[SEPTETS] = {
	[0x0A] = '\f', [0x14] = '^', [0x28] = '{', [0x29] = '}', [0x2F] = '\\',
	[0x3C] = '[', [0x3D] = '~', [0x3E] = ']', [0x40] = '|', [0x65] = u'€',
};

/* Where a language differs from the two tables above, by its number in the header. */
static const struct national {
	uint16_t locking[SEPTETS], single[SEPTETS];
} nationals[] = {
	[1] = { /* Turkish */
		{ [0x04] = u'€', [0x07] = u'ı', [0x0B] = u'Ğ', [0x0C] = u'ğ', [0x1C] = u'Ş',
		  [0x1D] = u'ş', [0x40] = u'İ', [0x60] = u'ç' },
		{ [0x47] = u'Ğ', [0x49] = u'İ', [0x53] = u'Ş', [0x63] = u'ç', [0x67] = u'ğ',
		  [0x69] = u'ı', [0x73] = u'ş' },
	},
	[2] = { /* Spanish */
		{ 0 },
		{ [0x09] = u'ç', [0x41] = u'Á', [0x49] = u'Í', [0x4F] = u'Ó', [0x55] = u'Ú',
		  [0x61] = u'á', [0x69] = u'í', [0x6F] = u'ó', [0x75] = u'ú' },
	},
	[3] = { /* Portuguese */
		{ [0x04] = u'ê', [0x06] = u'ú', [0x07] = u'í', [0x08] = u'ó', [0x09] = u'ç',
		  [0x0B] = u'Ô', [0x0C] = u'ô', [0x0E] = u'Á', [0x0F] = u'á', [0x12] = u'ª',
		  [0x13] = u'Ç', [0x14] = u'À', [0x15] = u'∞', [0x16] = u'^', [0x17] = u'\\',
		  [0x18] = u'€', [0x19] = u'Ó', [0x1A] = u'|', [0x1C] = u'Â', [0x1D] = u'â',
		  [0x1E] = u'Ê', [0x24] = u'º', [0x40] = u'Í', [0x5B] = u'Ã', [0x5C] = u'Õ',
		  [0x5D] = u'Ú', [0x60] = u'~', [0x7B] = u'ã', [0x7C] = u'õ', [0x7D] = u'`' },
		{ [0x05] = u'ê', [0x09] = u'ç', [0x0B] = u'Ô', [0x0C] = u'ô', [0x0E] = u'Á',
		  [0x0F] = u'á', [0x12] = u'Φ', [0x13] = u'Γ', [0x15] = u'Ω', [0x16] = u'Π',
		  [0x17] = u'Ψ', [0x18] = u'Σ', [0x19] = u'Θ', [0x1F] = u'Ê', [0x41] = u'À',
		  [0x49] = u'Í', [0x4F] = u'Ó', [0x55] = u'Ú', [0x5B] = u'Ã', [0x5C] = u'Õ',
		  [0x61] = u'Â', [0x69] = u'í', [0x6F] = u'ó', [0x75] = u'ú', [0x7B] = u'ã',
		  [0x7C] = u'õ', [0x7F] = u'â' },
	},
};
/* clang-format on */

static const struct national *national(uint8_t number)
{
	return &nationals[number < ARRAY_SIZE(nationals) ? number : 0];
}

static int find_septet(const uint16_t *table, int32_t character)
{
	for (int septet = 0; septet < SEPTETS; septet++) {
		if (table[septet] == character && septet != GSM7_ESCAPE)
			return septet;
	}
	return -1;
}

ssize_t gsm7_from_text(const char *text, uint8_t *septets, size_t capacity)
{
	struct writer out = writer_from(septets, capacity);

	while (*text) {
		int32_t character = utf8_next(&text);
		int septet = find_septet(basic, character);

		if (septet < 0) {
			septet = find_septet(extension, character);
			writer_u8(&out, GSM7_ESCAPE);
		}
		if (septet < 0)
			return -EILSEQ;
		writer_u8(&out, (uint8_t)septet);
	}
	return writer_ok(&out) ? (ssize_t)out.length : -EMSGSIZE;
}

ssize_t ucs2_from_text(const char *text, uint8_t *octets, size_t capacity)
{
	struct writer out = writer_from(octets, capacity);

	while (*text) {
		int32_t character = utf8_next(&text);

		if (character < 0)
			return -EILSEQ;
		if (character > 0xFFFF) {
			writer_be16(&out, (uint16_t)(0xD800 | (character - 0x10000) >> 10));
			character = 0xDC00 | (character & 0x3FF);
		}
		writer_be16(&out, (uint16_t)character);
	}
	return writer_ok(&out) ? (ssize_t)out.length : -EMSGSIZE;
}

static void write_character(struct writer *text, uint32_t character)
{
	char bytes[UTF8_MAX_BYTES];

	if (character)
		writer_bytes(text, bytes, utf8_encode(character, bytes));
}

size_t gsm7_national_to_text(struct gsm7_language language, const uint8_t *septets, size_t count,
			     char *out, size_t size)
{
	const uint16_t *locking = national(language.locking)->locking;
	const uint16_t *single = national(language.single)->single;
	struct writer text = writer_from(out, size - 1);

	for (size_t i = 0; i < count; i++) {
		unsigned int septet = septets[i] % SEPTETS;
		uint16_t character = 0;

		if (septet == GSM7_ESCAPE && i + 1 < count) {
			septet = septets[++i] % SEPTETS;
			character = single[septet] ?: extension[septet];
		}
		/* An unassigned escape shows the plain character, as 23.038 asks. */
		write_character(&text, character ?: locking[septet] ?: basic[septet]);
	}
	out[text.length] = '\0';
	return text.length;
}

size_t gsm7_to_text(const uint8_t *septets, size_t count, char *out, size_t size)
{
	return gsm7_national_to_text((struct gsm7_language){ 0 }, septets, count, out, size);
}

size_t ucs2_to_text(const uint8_t *octets, size_t length, char *out, size_t size)
{
	struct reader in = reader_from(octets, length);
	struct writer text = writer_from(out, size - 1);

	while (reader_left(&in) >= 2) {
		uint32_t unit = reader_be16(&in);

		if (utf16_is_high(unit) && reader_left(&in) >= 2 && utf16_is_low(get_be16(in.at)))
			unit = utf16_join(unit, reader_be16(&in));
		write_character(&text, unit);
	}
	out[text.length] = '\0';
	return text.length;
}

void gsm7_pack(const uint8_t *septets, size_t count, uint8_t *packed, size_t first)
{
	for (size_t i = 0, bit = first * 7; i < count; i++, bit += 7) {
		unsigned int shifted = (septets[i] & 0x7Fu) << bit % 8;

		packed[bit / 8] |= (uint8_t)shifted;
		if (bit % 8 > 1)
			packed[bit / 8 + 1] |= (uint8_t)(shifted >> 8);
	}
}

void gsm7_unpack(const uint8_t *packed, size_t first, size_t count, uint8_t *septets)
{
	for (size_t i = 0, bit = first * 7; i < count; i++, bit += 7) {
		unsigned int pair = bit % 8 > 1 ? get_le16(packed + bit / 8) : packed[bit / 8];

		septets[i] = pair >> bit % 8 & 0x7F;
	}
}
