#include <ctype.h>
#include <string.h>

#include "modem/drivers/at/parse.h"

#define REGISTRATION_STATE_MAX 11
#define TECHNOLOGY_MAX 16

enum modem_technology at_technology(int technology)
{
	static const enum modem_technology technologies[] = {
		MODEM_TECHNOLOGY_GSM,  MODEM_TECHNOLOGY_GSM,   MODEM_TECHNOLOGY_UMTS,
		MODEM_TECHNOLOGY_EDGE, MODEM_TECHNOLOGY_HSDPA, MODEM_TECHNOLOGY_HSUPA,
		MODEM_TECHNOLOGY_HSPA, MODEM_TECHNOLOGY_LTE,   MODEM_TECHNOLOGY_GSM,
		MODEM_TECHNOLOGY_LTE,  MODEM_TECHNOLOGY_LTE,   MODEM_TECHNOLOGY_NR,
		MODEM_TECHNOLOGY_NR,   MODEM_TECHNOLOGY_LTE,
	};

	return (size_t)technology < ARRAY_SIZE(technologies) ? technologies[technology]
							     : MODEM_TECHNOLOGY_UNKNOWN;
}

static int technology_in(struct at_field field)
{
	int value = at_int(field);

	return field.length <= 3 && value <= TECHNOLOGY_MAX ? value : MODEM_UNKNOWN;
}

/* The second field is the state in a reply, and the area, which may lack quotes, in an event. */
static bool begins_with_setting(const struct at_fields *fields)
{
	struct at_field first = fields->at[0], second = fields->at[1];
	int state = at_int(second);

	if (state < 0 || state > REGISTRATION_STATE_MAX)
		return false;
	/* However the numbers are padded: an area without quotes has no quoted cell behind it. */
	if (!second.quoted && fields->at[2].quoted && fields->at[3].quoted)
		return true;
	if (second.length > 3)
		return false;
	if (fields->count == 2)
		return true;
	if (second.quoted || (fields->count == 3 && fields->at[2].length))
		return false;
	return second.length == 1 || second.length == first.length || state >= 10;
}

bool at_parse_registration(const char *line, struct at_registration *out)
{
	struct at_fields fields;

	at_split(line, &fields);
	out->is_reply = begins_with_setting(&fields);

	const struct at_field *field = fields.at + out->is_reply;
	/* Some put the routing area before the cell, which shows as a cell in the wrong place. */
	bool shifted = field[3].length && (field[3].quoted || technology_in(field[3]) < 0) &&
		       field[3].length > 1 && field[2].length <= 2 && !field[4].quoted &&
		       technology_in(field[4]) >= 0;

	out->state = at_int(field[0]);
	out->area = at_hex(field[1]);
	out->cell = at_hex(field[2 + shifted]);
	out->technology = technology_in(field[3 + shifted]);
	return out->state >= 0;
}

bool at_parse_operator(const char *line, struct at_operator *out)
{
	struct at_fields fields;

	at_split(line, &fields);
	out->mode = at_int(fields.at[0]);
	out->format = at_int(fields.at[1]);
	out->has_name = fields.at[2].length || fields.at[2].quoted;
	at_label(fields.at[2], out->name, sizeof(out->name));
	out->technology = technology_in(fields.at[3]);
	return out->mode >= 0;
}

/* Five or six digits; a few modems put a space or dash behind the country. */
static bool read_plmn(struct at_field field, char plmn[static MODEM_PLMN_SIZE])
{
	char text[32];
	size_t used = 0;

	at_label(field, text, sizeof(text));
	for (const char *at = text; *at; at++) {
		if (isdigit((uint8_t)*at) && used < MODEM_PLMN_SIZE - 1)
			plmn[used++] = *at;
		else if (used != 3 || !strchr(" -", *at))
			return false;
	}
	plmn[used] = '\0';
	return used >= 5;
}

bool at_parse_network(const char **cursor, struct modem_network *network, int *technology)
{
	for (const char *at = *cursor; (at = strchr(at, '('));) {
		struct at_field fields[5] = { 0 };
		size_t count = 0;

		do
			at = at_field_read(at + 1, &fields[count++]);
		while (count < 4 && *at == ',');

		/* The lists of modes and formats at the end are in brackets too. */
		int state = at_int(fields[0]);

		if (count < 4 || state < 0 || !read_plmn(fields[3], network->plmn))
			continue;

		/* Ericsson closes the bracket both before and behind the technology. */
		at += *at == ')';
		if (*at == ',' && isdigit((uint8_t)at[1 + strspn(at + 1, " ")]))
			at = at_field_read(at + 1, &fields[4]);
		*technology = fields[4].length ? technology_in(fields[4]) : MODEM_UNKNOWN;
		network->technology = at_technology(*technology);
		network->state = state <= MODEM_NETWORK_FORBIDDEN ? (enum modem_network_state)state
								  : MODEM_NETWORK_UNKNOWN;
		at_label(fields[1], network->long_name, sizeof(network->long_name));
		at_label(fields[2], network->short_name, sizeof(network->short_name));
		*cursor = at;
		return true;
	}
	return false;
}

bool at_parse_signal(const char *line, struct at_signal *out)
{
	struct at_fields fields;

	at_split(line, &fields);
	out->rssi = at_int(fields.at[0]);
	out->ber = at_values(line, "+CSQ") ? at_int(fields.at[1]) : MODEM_UNKNOWN;
	return out->rssi >= 0;
}

int at_signal_dbm(int rssi, int offset_db)
{
	/* TD-SCDMA modems go on from 100, in steps of 1 dB. */
	if (rssi >= 100 && rssi <= 191)
		return rssi - 216;
	return rssi >= 0 && rssi <= 31 ? -113 + 2 * rssi + offset_db : 0;
}
