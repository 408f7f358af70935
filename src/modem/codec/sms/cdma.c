#include "modem/codec/sms/cdma.h"

#include <errno.h>
#include <time.h>

#include "modem/codec/sms/concat.h"

#define POINT_TO_POINT 0
#define KIND_DELIVER 1
#define NUMBER_INTERNATIONAL 1
#define FIELDS_MAX 255

enum {
	PARAMETER_SENDER = 2,
	PARAMETER_BEARER_DATA = 8,
	BEARER_IDENTIFIER = 0,
	BEARER_USER_DATA = 1,
	BEARER_TIME = 3,
};

enum {
	ENCODING_OCTETS = 0,
	ENCODING_ASCII = 2,
	ENCODING_IA5 = 3,
	ENCODING_UCS2 = 4,
	ENCODING_LATIN = 8,
	ENCODING_GSM7 = 9,
};

/* Fields are packed with the highest bit first. */
struct bits {
	struct reader in;
	unsigned int byte, left;
};

static unsigned int take(struct bits *bits, unsigned int count)
{
	unsigned int value = 0;

	while (count--) {
		if (!bits->left) {
			bits->byte = reader_u8(&bits->in);
			bits->left = 8;
		}
		value = value << 1 | (bits->byte >> --bits->left & 1);
	}
	return value;
}

/* A bad reader if it is not there. */
static struct reader find(struct reader in, uint8_t wanted)
{
	while (reader_left(&in)) {
		uint8_t id = reader_u8(&in);
		struct reader value = reader_slice(&in, reader_u8(&in));

		if (id == wanted)
			return value;
	}
	reader_fail(&in);
	return in;
}

static bool read_sender(struct bits bits, struct sms_address *address)
{
	bool characters = take(&bits, 1), data_network = take(&bits, 1);
	bool international = characters && take(&bits, 3) == NUMBER_INTERNATIONAL && !data_network;
	char text[FIELDS_MAX + 2] = "+";

	if (characters && !data_network)
		take(&bits, 4);
	for (unsigned int i = 0, count = take(&bits, 8); i < count; i++)
		text[1 + i] =
			characters ? (char)take(&bits, 8) : "01234567890*#???"[take(&bits, 4)];
	if (!reader_ok(&bits.in))
		return false;
	if (sms_address_set_number(address, text + (!international || text[1] == '+')) == 0)
		return true;
	/* A 3GPP name has room for the beginning of an e-mail address. */
	text[1 + 11] = '\0';
	return sms_address_set_name(address, text + 1) == 0;
}

static uint8_t take_bcd(struct reader *in)
{
	uint8_t byte = reader_u8(in);

	return (uint8_t)((byte >> 4) * 10 + (byte & 0xF));
}

/* The stamp is optional, and has no zone. */
static struct sms_time read_time(struct reader in)
{
	struct tm now;
	struct sms_time stamp = { .year = (uint16_t)(2000 + take_bcd(&in)) };

	stamp.month = take_bcd(&in);
	stamp.day = take_bcd(&in);
	stamp.hour = take_bcd(&in);
	stamp.minute = take_bcd(&in);
	stamp.second = take_bcd(&in);
	if (reader_ok(&in) || !gmtime_r(&(time_t){ time(NULL) }, &now))
		return stamp;
	return (struct sms_time){
		(uint16_t)(now.tm_year + 1900), (uint8_t)(now.tm_mon + 1), (uint8_t)now.tm_mday,
		(uint8_t)now.tm_hour,		(uint8_t)now.tm_min,	   (uint8_t)now.tm_sec
	};
}

/* Returns its length in octets. The header is that of 3GPP. */
static unsigned int read_header(struct bits bits, struct sms_concat *concat)
{
	uint8_t header[FIELDS_MAX];
	unsigned int length = take(&bits, 8);

	for (unsigned int i = 0; i < length; i++)
		header[i] = (uint8_t)take(&bits, 8);

	struct reader narrow = find(reader_from(header, length), 0),
		      wide = find(reader_from(header, length), 8);
	struct reader *in = reader_ok(&wide) ? &wide : &narrow;

	concat->wide = in == &wide;
	concat->reference = concat->wide ? reader_be16(in) : reader_u8(in);
	concat->total = reader_u8(in);
	concat->part = reader_u8(in);
	return 1 + length;
}

static bool read_text(struct bits bits, bool has_header, struct sms_concat *concat, char *text,
		      size_t size)
{
	static const uint8_t widths[32] = {
		[ENCODING_OCTETS] = 8, [ENCODING_ASCII] = 7, [ENCODING_IA5] = 7,
		[ENCODING_UCS2] = 16,  [ENCODING_LATIN] = 8, [ENCODING_GSM7] = 7
	};
	unsigned int encoding = take(&bits, 5), count = take(&bits, 8), width = widths[encoding];
	uint8_t packed[FIELDS_MAX] = { 0 }, units[2 * FIELDS_MAX];

	if (!width)
		return false;

	unsigned int skipped = has_header ? (read_header(bits, concat) * 8 + width - 1) / width : 0;

	if (skipped > count)
		return false;
	if (encoding == ENCODING_GSM7) {
		for (size_t i = 0; i < gsm7_packed_length(count); i++)
			packed[i] = (uint8_t)take(&bits, 8);
		gsm7_unpack(packed, skipped, count - skipped, units);
		gsm7_to_text(units, count - skipped, text, size);
	} else {
		for (size_t i = 0; i < count; i++)
			put_be16(units + 2 * i, (uint16_t)take(&bits, width));
		ucs2_to_text(units + 2 * (size_t)skipped, 2 * (size_t)(count - skipped), text,
			     size);
	}
	return reader_ok(&bits.in);
}

int sms_from_cdma(const uint8_t *bytes, size_t length, struct sms **parts, const char **cause)
{
	struct reader in = reader_from(bytes, length);
	bool personal = reader_u8(&in) == POINT_TO_POINT;
	struct reader bearer = find(in, PARAMETER_BEARER_DATA);
	struct bits identifier = { find(bearer, BEARER_IDENTIFIER) };
	struct sms model = { SMS_DELIVER, .time = read_time(find(bearer, BEARER_TIME)) };
	struct sms_concat concat = { 0 };
	char text[ALPHABET_TEXT_SIZE(FIELDS_MAX)];

	*cause = "it is no delivery to this phone, or is cut short";
	if (!personal || take(&identifier, 4) != KIND_DELIVER)
		return -EBADMSG;
	model.concat.reference = (uint8_t)take(&identifier, 16);
	*cause = "it has no sender";
	if (!read_sender((struct bits){ find(in, PARAMETER_SENDER) }, &model.address))
		return -EBADMSG;
	*cause = "it has no text in a known alphabet";
	if (!read_text((struct bits){ find(bearer, BEARER_USER_DATA) }, take(&identifier, 1),
		       &concat, text, sizeof(text)))
		return -EBADMSG;

	int count = sms_split_text(&model, text, parts);

	/* A part that has outgrown its place in the 3GPP alphabet comes as a message of its own. */
	if (count == 1 && concat.part && concat.part <= concat.total) {
		struct sms part = **parts;

		part.concat = concat;
		if (part.length <= sms_capacity(&part))
			**parts = part;
	}
	return count;
}
