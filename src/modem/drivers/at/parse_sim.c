#include "base/bytes.h"
#include "modem/drivers/at/parse.h"

/* ETSI TS 102 221, 11.1.1.3. */
#define TAG_TEMPLATE 0x62
#define TAG_SIZE 0x80
#define TAG_FILE 0x83

#define SIM_HEADER_MIN 13

bool at_parse_sim_reply(const char *line, struct at_sim_reply *out)
{
	struct at_fields fields;

	at_split(line, &fields);

	ssize_t length = at_bytes(fields.at[2], out->data, sizeof(out->data));

	out->sw1 = at_int(fields.at[0]);
	out->sw2 = at_int(fields.at[1]);
	out->length = length < 0 ? 0 : (size_t)length;
	return out->sw1 >= 0 && out->sw1 <= 255 && out->sw2 >= 0 && out->sw2 <= 255 && length >= 0;
}

static struct reader read_value(struct reader *in)
{
	size_t length = reader_u8(in);

	if (length == 0x81)
		length = reader_u8(in);
	/* A header is often asked for with a length that cuts it short. */
	return reader_slice(in, MIN(length, reader_left(in)));
}

bool at_parse_file_header(const struct at_sim_reply *reply, int *file, int *size)
{
	struct reader in = reader_from(reply->data, reply->length);

	*file = *size = MODEM_UNKNOWN;
	if (reader_u8(&in) != TAG_TEMPLATE) {
		if (reply->length < SIM_HEADER_MIN)
			return false;
		*size = get_be16(reply->data + 2);
		*file = get_be16(reply->data + 4);
		return true;
	}
	for (in = read_value(&in); reader_left(&in);) {
		uint8_t tag = reader_u8(&in);
		struct reader value = read_value(&in);

		if (reader_left(&value) == 2 && (tag == TAG_SIZE || tag == TAG_FILE))
			*(tag == TAG_SIZE ? size : file) = reader_be16(&value);
	}
	return *file >= 0 || *size >= 0;
}
