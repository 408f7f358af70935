#include "modem/codec/sms/address.h"

#include <errno.h>

#include "base/text.h"
#include "modem/codec/alphabet.h"

#define TYPE_OF_NUMBER 0x70
#define FILLER 0xF
#define NAME_SEPTETS_MAX 11
/* One more than the standard's ten, which some networks overstep. */
#define READ_OCTETS_MAX 11

static const char digit_names[] = "0123456789*#abc";

static bool has_type(const struct sms_address *address, uint8_t type)
{
	return (address->type & TYPE_OF_NUMBER) == (type & TYPE_OF_NUMBER);
}

int sms_address_set_number(struct sms_address *address, const char *number)
{
	bool international = number[strspn(number, " (")] == '+';
	size_t digits = 0;
	char *text;

	*address = (struct sms_address){ SMS_ADDRESS_UNKNOWN };
	if (international) {
		*address = (struct sms_address){ SMS_ADDRESS_INTERNATIONAL, "+" };
		number = strchr(number, '+') + 1;
	}
	for (text = address->text + international; *number; number++) {
		if (strchr(" -.()", *number))
			continue;
		if (!strchr("0123456789*#", *number))
			return -EINVAL;
		if (digits == SMS_ADDRESS_DIGITS_MAX)
			return -EMSGSIZE;
		text[digits++] = *number;
	}
	return digits ? 0 : -EINVAL;
}

int sms_address_set_name(struct sms_address *address, const char *name)
{
	uint8_t septets[NAME_SEPTETS_MAX];
	ssize_t count = gsm7_from_text(name, septets, sizeof(septets));

	if (count < 0)
		return (int)count;
	address->type = SMS_ADDRESS_ALPHANUMERIC;
	text_copy(address->text, sizeof(address->text), name);
	return 0;
}

static void read_name(const uint8_t *octets, size_t nibbles, struct sms_address *address)
{
	uint8_t septets[READ_OCTETS_MAX * 8 / 7];
	size_t count = nibbles * 4 / 7;

	gsm7_unpack(octets, 0, count, septets);
	/* Centres that count whole octets make the padding of seven letters look like an eighth. */
	if (count == 8 && (septets[7] == 0 || septets[7] == '\r'))
		count--;
	gsm7_to_text(septets, count, address->text, sizeof(address->text));
}

static void read_value(struct reader *in, size_t nibbles, struct sms_address *address)
{
	address->type = reader_u8(in);

	const uint8_t *octets = reader_bytes(in, (nibbles + 1) / 2);
	char *text = address->text;

	if (!octets || nibbles > 2 * READ_OCTETS_MAX) {
		reader_fail(in);
		return;
	}
	if (has_type(address, SMS_ADDRESS_ALPHANUMERIC)) {
		read_name(octets, nibbles, address);
		return;
	}
	for (size_t i = 0; i < nibbles; i++) {
		int digit = octets[i / 2] >> i % 2 * 4 & 0xF;

		if (digit == FILLER)
			continue;
		if (text == address->text && has_type(address, SMS_ADDRESS_INTERNATIONAL))
			*text++ = '+';
		*text++ = digit_names[digit];
	}
}

void sms_address_read(struct reader *in, struct sms_address *address)
{
	*address = (struct sms_address){ 0 };
	read_value(in, reader_u8(in), address);
}

void sms_address_read_centre(struct reader *in, struct sms_address *address)
{
	size_t octets = reader_u8(in);

	*address = (struct sms_address){ 0 };
	if (octets)
		read_value(in, 2 * (octets - 1), address);
}

/* Fills the zeroed `octets`, and returns the nibbles used or a negative errno. */
static ssize_t pack_value(const struct sms_address *address, uint8_t *octets)
{
	if (has_type(address, SMS_ADDRESS_ALPHANUMERIC)) {
		uint8_t septets[NAME_SEPTETS_MAX];
		ssize_t count = gsm7_from_text(address->text, septets, sizeof(septets));

		if (count < 0)
			return count;
		gsm7_pack(septets, (size_t)count, octets, 0);
		return (count * 7 + 3) / 4;
	}

	const char *digits = address->text + (address->text[0] == '+');
	size_t count = strlen(digits);

	if (count > SMS_ADDRESS_DIGITS_MAX || strspn(digits, digit_names) != count)
		return -EINVAL;
	for (size_t i = 0; i < count; i++)
		octets[i / 2] |=
			(uint8_t)((strchr(digit_names, digits[i]) - digit_names) << i % 2 * 4);
	if (count % 2)
		octets[count / 2] |= FILLER << 4;
	return (ssize_t)count;
}

static void write_address(struct writer *out, const struct sms_address *address, bool centre)
{
	uint8_t octets[SMS_ADDRESS_DIGITS_MAX / 2] = { 0 };
	ssize_t nibbles = pack_value(address, octets);
	size_t length = (size_t)(nibbles + 1) / 2;

	if (nibbles < 0) {
		out->bad = true;
		return;
	}
	writer_u8(out, centre ? (uint8_t)(length + 1) : (uint8_t)nibbles);
	writer_u8(out, address->type);
	writer_bytes(out, octets, length);
}

void sms_address_write(struct writer *out, const struct sms_address *address)
{
	write_address(out, address, false);
}

void sms_address_write_centre(struct writer *out, const struct sms_address *address)
{
	if (address->text[0])
		write_address(out, address, true);
	else
		writer_u8(out, 0);
}
