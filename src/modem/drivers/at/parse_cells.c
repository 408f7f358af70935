/* The vendors' lines about cells, as tables of what each field is. */
#include <stdlib.h>

#include "base/text.h"
#include "modem/core/cells.h"
#include "modem/drivers/at/at.h"

/*
 * A layout has a letter for each field behind the technology's name:
 *
 *	c n	MCC, MNC		m	both, with a dash
 *	I i	id in hex, in decimal	A	area in hex
 *	h	channel			k	code
 *	r p q s	RSSI, power, quality and SNR in dB; in capitals, in tenths
 *	e d	quality and power in dB, which may lack their minus sign
 *	.	passed over
 */
static const struct cell_form {
	const char *reply, *name;
	enum modem_cell_role role;
	enum modem_technology technology;
	const char *layout;
	size_t needed; /* fields */
} forms[] = {
	/* What "sinr" means on LTE differs between Quectel's modules, so it is passed over. */
	{ "+QENG", "LTE", MODEM_CELL_SERVING, MODEM_TECHNOLOGY_LTE, ".cnIkh...Apqr", 12 },
	{ "+QENG", "CAT-M", MODEM_CELL_SERVING, MODEM_TECHNOLOGY_LTE, ".cnIkh...Apqr", 12 },
	{ "+QENG", "GSM", MODEM_CELL_SERVING, MODEM_TECHNOLOGY_GSM, "cnAIkh.r", 6 },
	{ "+QENG", "WCDMA", MODEM_CELL_SERVING, MODEM_TECHNOLOGY_UMTS, "cnAIhk.pq", 6 },
	{ "+QENG", "NR5G-SA", MODEM_CELL_SERVING, MODEM_TECHNOLOGY_NR, ".cnIkAh..pqs", 7 },
	{ "+QENG", "NR5G-NSA", MODEM_CELL_SECONDARY, MODEM_TECHNOLOGY_NR, "cnkpsqh", 3 },
	{ "+QENG", "LTE", MODEM_CELL_NEIGHBOUR, MODEM_TECHNOLOGY_LTE, "hkqpr", 2 },
	{ "+QENG", "GSM", MODEM_CELL_NEIGHBOUR, MODEM_TECHNOLOGY_GSM, "cnAIkhr", 1 },
	{ "+CPSI", "LTE", MODEM_CELL_SERVING, MODEM_TECHNOLOGY_LTE, ".mAik.h..QPR", 7 },
	{ "+CPSI", "LTE CAT-M1", MODEM_CELL_SERVING, MODEM_TECHNOLOGY_LTE, ".mAik.h..qpr", 7 },
	{ "+CPSI", "GSM", MODEM_CELL_SERVING, MODEM_TECHNOLOGY_GSM, ".mAihr", 4 },
	{ "+CPSI", "WCDMA", MODEM_CELL_SERVING, MODEM_TECHNOLOGY_UMTS, ".mAi.kh.ed", 4 },
};

/* The number that the field begins with, as in "27 EGSM 900". */
static int leading_int(struct at_field field)
{
	field.length = MIN(field.length, strspn(field.text, "0123456789"));
	return at_int(field);
}

static int level(struct at_field field, double scale)
{
	char text[16];
	double value;

	at_text(field, text, sizeof(text));
	if (text_to_double(text, -1e5, 1e5, &value) < 0)
		return MODEM_LEVEL_UNKNOWN;
	return (int)(value * scale + (value < 0 ? -0.5 : 0.5));
}

static int negative_level(struct at_field field)
{
	int tenths = level(field, 10);

	return tenths > 0 ? -tenths : tenths;
}

static void set_network(struct modem_cell *cell, struct at_field country, struct at_field network)
{
	if (at_int(country) >= 0 && at_int(country) <= 999 && at_int(network) >= 0 &&
	    at_int(network) <= 999)
		text_format(cell->plmn, sizeof(cell->plmn), "%03d%0*d", at_int(country),
			    network.length == 3 ? 3 : 2, at_int(network));
}

static void read_field(struct modem_cell *cell, char letter, const struct at_field *field)
{
	double scale = letter < 'a' ? 1 : 10;

	if (letter == 'c')
		set_network(cell, field[0], field[1]);
	else if (letter == 'm' && field->length > 4)
		set_network(cell, (struct at_field){ field->text, 3 },
			    (struct at_field){ field->text + 4, field->length - 4 });
	else if (letter == 'I' || (letter == 'i' && strncasecmp(field->text, "0x", 2) == 0))
		cell->id = at_hex(*field);
	else if (letter == 'i')
		cell->id = at_int(*field);
	else if (letter == 'A')
		cell->area = (int)MIN(at_hex(*field), (int64_t)INT_MAX);
	else if (letter == 'h' || letter == 'k')
		*(letter == 'h' ? &cell->channel : &cell->code) = leading_int(*field);
	else if (letter == 'e' || letter == 'd')
		*(letter == 'e' ? &cell->quality : &cell->power) = negative_level(*field);
	else if (strchr("rR", letter))
		cell->rssi = level(*field, scale);
	else if (strchr("pP", letter))
		cell->power = level(*field, scale);
	else if (strchr("qQ", letter))
		cell->quality = level(*field, scale);
	else if (letter == 's')
		cell->snr = level(*field, scale);
}

/* Reads a field and moves behind its comma. */
static struct at_field next_field(const char **at)
{
	struct at_field field;

	*at = at_field_read(*at, &field);
	*at += **at == ',';
	return field;
}

bool at_parse_cell(const char *line, struct modem_cells *cells)
{
	const char *at = at_values(line, "+QENG") ?: at_values(line, "+CPSI");
	const struct cell_form *form = forms;
	struct at_fields fields;

	if (!at || !*at)
		return false;

	struct at_field name = next_field(&at);
	bool neighbour = strncasecmp(name.text, "neighbourcell", strlen("neighbourcell")) == 0;

	/* The state, such as "NOCONN", comes between. */
	if (at_is(name, "servingcell"))
		next_field(&at);
	if (neighbour || at_is(name, "servingcell"))
		name = next_field(&at);
	while (!at_values(line, form->reply) || !at_is(name, form->name) ||
	       neighbour != (form->role == MODEM_CELL_NEIGHBOUR)) {
		/* No service, or a technology that has no row. */
		if (++form == forms + ARRAY_SIZE(forms))
			return true;
	}
	at_split(at, &fields);
	if (fields.count < form->needed)
		return false;

	struct modem_cell cell = modem_cell_new(form->technology, form->role);

	for (size_t i = 0; form->layout[i]; i++)
		read_field(&cell, form->layout[i], &fields.at[i]);
	modem_cells_add(cells, &cell);
	return true;
}
