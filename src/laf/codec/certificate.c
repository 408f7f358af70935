#include "laf/codec/certificate.h"

#include "base/bytes.h"
#include "base/hex.h"

static bool parse_field(const uint8_t *field, const char *number, const char *name, uint64_t *value)
{
	uint8_t bytes[8];
	struct reader in = reader_from(bytes, sizeof(bytes));

	if (memcmp(field, number, 3) != 0 || memcmp(field + 19, name, 6) != 0 ||
	    hex_decode((const char *)field + 3, 16, bytes, sizeof(bytes)) < 0)
		return false;
	*value = reader_be64(&in);
	return true;
}

static void search(struct certificate *certificate, const uint8_t *data, size_t length)
{
	uint64_t value;

	for (size_t at = 0; at + CERTIFICATE_FIELD_SIZE <= length; at++) {
		if (data[at] != '0')
			continue;
		if (!certificate->has_level && parse_field(data + at, "01 ", " SW_ID", &value)) {
			certificate->has_level = true;
			certificate->level = (uint32_t)(value >> 32);
			certificate->type = (uint32_t)value;
		}
		if (!certificate->has_hardware)
			certificate->has_hardware =
				parse_field(data + at, "02 ", " HW_ID", &certificate->hardware);
	}
}

void certificate_scan(struct certificate *certificate, const uint8_t *data, size_t length)
{
	const size_t kept = sizeof(certificate->tail), head = MIN(length, kept);
	uint8_t seam[2 * sizeof(certificate->tail)];

	memcpy(seam, certificate->tail, kept);
	memcpy(seam + kept, data, head);
	search(certificate, seam, kept + head);
	search(certificate, data, length);
	memcpy(certificate->tail, length > kept ? data + length - kept : seam + head, kept);
}
