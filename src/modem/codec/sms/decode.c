#include <errno.h>

#include "modem/codec/sms/sms.h"
#include "modem/codec/sms/wire.h"

/* Two-digit years from here on are of the 20th century: the first SMS was sent in 1992. */
#define FIRST_YEAR 90

static uint8_t from_swapped_digits(uint8_t octet)
{
	return (uint8_t)((octet & 0xF) * 10 + (octet >> 4));
}

static void read_time(struct reader *in, struct sms_time *time)
{
	uint8_t octets[7];

	reader_copy(in, octets, sizeof(octets));

	int year = from_swapped_digits(octets[0]);
	int zone = from_swapped_digits(octets[6] & (uint8_t)~ZONE_NEGATIVE);

	*time = (struct sms_time){
		.year = (uint16_t)(year + (year < FIRST_YEAR ? 2000 : 1900)),
		.month = from_swapped_digits(octets[1]),
		.day = from_swapped_digits(octets[2]),
		.hour = from_swapped_digits(octets[3]),
		.minute = from_swapped_digits(octets[4]),
		.second = from_swapped_digits(octets[5]),
		.zone_quarters = (int8_t)(octets[6] & ZONE_NEGATIVE ? -zone : zone),
	};
}

static void read_concat(struct reader *in, bool wide, struct sms *sms)
{
	struct sms_concat concat = { .wide = wide };

	concat.reference = wide ? reader_be16(in) : reader_u8(in);
	concat.total = reader_u8(in);
	concat.part = reader_u8(in);
	if (concat.part && concat.part <= concat.total)
		sms->concat = concat;
}

static void read_element(uint8_t id, struct reader *in, struct sms *sms)
{
	size_t length = reader_left(in);

	if ((id == ELEMENT_CONCAT && length == 3) || (id == ELEMENT_CONCAT_WIDE && length == 4)) {
		read_concat(in, length == 4, sms);
	} else if ((id == ELEMENT_PORTS && length == 2) ||
		   (id == ELEMENT_PORTS_WIDE && length == 4)) {
		sms->has_ports = true;
		sms->destination_port = length == 4 ? reader_be16(in) : reader_u8(in);
		sms->source_port = length == 4 ? reader_be16(in) : reader_u8(in);
	} else if (id == ELEMENT_SINGLE_SHIFT && length == 1) {
		sms->language.single = reader_u8(in);
	} else if (id == ELEMENT_LOCKING_SHIFT && length == 1) {
		sms->language.locking = reader_u8(in);
	}
}

/* A header whose elements overrun it is ignored whole (9.2.3.24); the text still counts. */
static void read_header(struct reader header, struct sms *sms)
{
	struct sms with_header = *sms;

	while (reader_left(&header)) {
		uint8_t id = reader_u8(&header);
		struct reader element = reader_slice(&header, reader_u8(&header));

		read_element(id, &element, &with_header);
	}
	if (reader_ok(&header))
		*sms = with_header;
}

/*
 * Senders set the reserved bit of coding group F both on 7-bit text and, as in the other groups, to
 * mean UCS-2. `in` starts at the length, which then counts all the octets that follow.
 */
static bool is_undeclared_ucs2(struct reader in, uint8_t coding)
{
	size_t count = reader_u8(&in);

	return (coding & 0xFC) == 0xF8 && count == reader_left(&in) && count % 2 == 0 &&
	       count > gsm7_packed_length(count);
}

/* These return the cause of a failure, or NULL. */
static const char *read_user_data(struct reader *in, bool has_header, struct sms *sms)
{
	bool septets = sms_encoding(sms) == SMS_GSM7;
	size_t count = reader_u8(in), skipped = 0;
	size_t length = septets ? gsm7_packed_length(count) : count;

	if (!reader_ok(in))
		return "the PDU ends before the length of its user data";
	if (length > SMS_OCTETS_MAX)
		return "the user data is longer than 140 octets";

	const uint8_t *octets = reader_bytes(in, length);

	if (!octets)
		return "the PDU is cut short: it holds less user data than it announces";
	if (has_header && length && octets[0] < length) {
		read_header(reader_from(octets + 1, octets[0]), sms);
		skipped = MIN(septets ? header_septets(octets[0] + 1u) : octets[0] + 1u, count);
	}
	sms->length = count - skipped;
	if (septets)
		gsm7_unpack(octets, skipped, sms->length, sms->data);
	else
		memcpy(sms->data, octets + skipped, sms->length);
	return NULL;
}

static const char *read_message(struct reader *in, uint8_t first, struct sms *sms)
{
	sms->wants_report = first & FIRST_REPORT;
	sms->protocol = reader_u8(in);
	sms->coding = reader_u8(in);
	if (sms->type == SMS_DELIVER) {
		read_time(in, &sms->time);
	} else if ((first & FIRST_VALIDITY) == FIRST_VALIDITY_RELATIVE) {
		sms->has_validity = true;
		sms->validity = reader_u8(in);
	} else if (first & FIRST_VALIDITY) {
		reader_bytes(in, 7);
	}
	sms->undeclared_ucs2 = is_undeclared_ucs2(*in, sms->coding);
	return read_user_data(in, first & FIRST_HEADER, sms);
}

static const char *read_report(struct reader *in, uint8_t first, struct sms *sms)
{
	read_time(in, &sms->time);
	read_time(in, &sms->discharge);
	sms->status = reader_u8(in);
	if (!reader_ok(in))
		return "the report ends before its status";

	/* The rest is optional, and is often padding or cut short: the status stands without it. */
	uint8_t indicator = reader_u8(in);

	if (indicator & INDICATOR_EXTENDED)
		return NULL;
	if (indicator & INDICATOR_PROTOCOL)
		sms->protocol = reader_u8(in);
	if (indicator & INDICATOR_CODING)
		sms->coding = reader_u8(in);
	if (indicator & INDICATOR_DATA)
		read_user_data(in, first & FIRST_HEADER, sms);
	return NULL;
}

static const char *read_tpdu(struct reader *in, struct sms *sms)
{
	/* A phone takes the reserved type for a delivery (9.2.3.1). */
	static const enum sms_type types[] = { SMS_DELIVER, SMS_SUBMIT, SMS_STATUS_REPORT,
					       SMS_DELIVER };
	uint8_t first = reader_u8(in);

	sms->type = types[first & FIRST_TYPE];
	if (sms->type != SMS_DELIVER)
		sms->reference = reader_u8(in);
	sms_address_read(in, &sms->address);
	if (!reader_ok(in))
		return "the address is cut short or too long";
	if (sms->type == SMS_STATUS_REPORT)
		return read_report(in, first, sms);
	return read_message(in, first, sms);
}

static int decode(struct reader in, bool with_centre, struct sms *sms, const char **cause)
{
	const char *failure = "the SMSC field is cut short, too long or missing";

	*sms = (struct sms){ 0 };
	if (with_centre)
		sms_address_read_centre(&in, &sms->centre);
	if (reader_ok(&in))
		failure = read_tpdu(&in, sms);
	if (failure && cause)
		*cause = failure;
	return failure ? -EBADMSG : 0;
}

int sms_decode(const uint8_t *pdu, size_t length, struct sms *sms, const char **cause)
{
	return decode(reader_from(pdu, length), true, sms, cause);
}

int sms_decode_tpdu(const uint8_t *tpdu, size_t length, struct sms *sms, const char **cause)
{
	return decode(reader_from(tpdu, length), false, sms, cause);
}
