#include <errno.h>
#include <stdlib.h>

#include "modem/codec/sms/sms.h"
#include "modem/codec/sms/wire.h"

#define CODING_UCS2_WITH_CLASS 0x18

static uint8_t to_swapped_digits(int value)
{
	return (uint8_t)(value % 10 << 4 | value / 10 % 10);
}

static void write_time(struct writer *out, const struct sms_time *time)
{
	const int fields[] = { time->year, time->month,	 time->day,
			       time->hour, time->minute, time->second };
	uint8_t zone = to_swapped_digits(abs(time->zone_quarters));

	for (size_t i = 0; i < ARRAY_SIZE(fields); i++)
		writer_u8(out, to_swapped_digits(fields[i]));
	writer_u8(out, time->zone_quarters < 0 ? zone | ZONE_NEGATIVE : zone);
}

static void start_element(struct writer *out, uint8_t id, uint8_t length)
{
	writer_u8(out, id);
	writer_u8(out, length);
}

static void write_concat(struct writer *out, const struct sms_concat *concat)
{
	if (concat->wide) {
		start_element(out, ELEMENT_CONCAT_WIDE, 4);
		writer_be16(out, concat->reference);
	} else {
		start_element(out, ELEMENT_CONCAT, 3);
		writer_u8(out, (uint8_t)concat->reference);
	}
	writer_u8(out, concat->total);
	writer_u8(out, concat->part);
}

/* Returns the header's size with its length octet, or 0 if the message needs none. */
static size_t make_header(const struct sms *sms, uint8_t octets[static SMS_OCTETS_MAX])
{
	struct writer out = writer_from(octets + 1, SMS_OCTETS_MAX - 1);

	if (sms->concat.total)
		write_concat(&out, &sms->concat);
	if (sms->has_ports) {
		start_element(&out, ELEMENT_PORTS_WIDE, 4);
		writer_be16(&out, sms->destination_port);
		writer_be16(&out, sms->source_port);
	}
	if (sms->language.single) {
		start_element(&out, ELEMENT_SINGLE_SHIFT, 1);
		writer_u8(&out, sms->language.single);
	}
	if (sms->language.locking) {
		start_element(&out, ELEMENT_LOCKING_SHIFT, 1);
		writer_u8(&out, sms->language.locking);
	}
	octets[0] = (uint8_t)out.length;
	return out.length ? out.length + 1 : 0;
}

size_t sms_capacity(const struct sms *sms)
{
	uint8_t octets[SMS_OCTETS_MAX];
	size_t header = make_header(sms, octets);

	if (sms_encoding(sms) == SMS_GSM7)
		return SMS_SEPTETS_MAX - header_septets(header);
	return (SMS_OCTETS_MAX - header) & (sms_encoding(sms) == SMS_UCS2 ? ~1u : ~0u);
}

/* Returns the bit that the first octet needs for it. */
static uint8_t write_user_data(struct writer *out, const struct sms *sms)
{
	uint8_t octets[SMS_OCTETS_MAX] = { 0 };
	size_t header = make_header(sms, octets), count, length;

	if (sms_encoding(sms) == SMS_GSM7) {
		gsm7_pack(sms->data, sms->length, octets, header_septets(header));
		count = header_septets(header) + sms->length;
		length = gsm7_packed_length(count);
	} else {
		memcpy(octets + header, sms->data, sms->length);
		count = length = header + sms->length;
	}
	writer_u8(out, (uint8_t)count);
	writer_bytes(out, octets, length);
	return header ? FIRST_HEADER : 0;
}

/* Both write what follows the address, and return bits of the first octet. */
static uint8_t write_message(struct writer *out, const struct sms *sms)
{
	uint8_t first = sms->wants_report ? FIRST_REPORT : 0;

	writer_u8(out, sms->protocol);
	writer_u8(out,
		  sms->undeclared_ucs2 ? CODING_UCS2_WITH_CLASS | (sms->coding & 3) : sms->coding);
	if (sms->type == SMS_DELIVER) {
		first |= FIRST_NO_MORE_MESSAGES;
		write_time(out, &sms->time);
	} else if (sms->has_validity) {
		first |= FIRST_VALIDITY_RELATIVE;
		writer_u8(out, sms->validity);
	}
	return first | write_user_data(out, sms);
}

static uint8_t write_report(struct writer *out, const struct sms *sms)
{
	write_time(out, &sms->time);
	write_time(out, &sms->discharge);
	writer_u8(out, sms->status);
	if (!sms->length)
		return FIRST_NO_MORE_MESSAGES;
	writer_u8(out, INDICATOR_PROTOCOL | INDICATOR_CODING | INDICATOR_DATA);
	writer_u8(out, sms->protocol);
	writer_u8(out, sms->coding);
	return FIRST_NO_MORE_MESSAGES | write_user_data(out, sms);
}

ssize_t sms_encode(const struct sms *sms, uint8_t pdu[static SMS_PDU_MAX])
{
	struct writer out = writer_from(pdu, SMS_PDU_MAX);

	if (sms->length > sms_capacity(sms))
		return -EMSGSIZE;
	sms_address_write_centre(&out, &sms->centre);

	uint8_t *first = writer_reserve(&out, 1);

	if (sms->type != SMS_DELIVER)
		writer_u8(&out, sms->reference);
	sms_address_write(&out, &sms->address);
	if (!writer_ok(&out))
		return -EINVAL;
	*first =
		sms->type == SMS_STATUS_REPORT ? write_report(&out, sms) : write_message(&out, sms);
	*first |= (uint8_t)sms->type;
	return writer_ok(&out) ? (ssize_t)out.length : -EMSGSIZE;
}
