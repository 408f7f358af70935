#include <string.h>

#include "modem/drivers/at/parse.h"

bool at_parse_call(const char *line, struct at_call *out)
{
	struct at_fields fields;

	at_split(line, &fields);
	*out = (struct at_call){
		.id = at_int(fields.at[0]),
		.direction = at_int(fields.at[1]),
		.state = at_int(fields.at[2]),
		.mode = at_int(fields.at[3]),
		.conference = at_int(fields.at[4]),
		.type = at_int(fields.at[6]),
	};
	at_number(fields.at[5], out->type, out->number, sizeof(out->number));
	at_label(fields.at[7], out->name, sizeof(out->name));
	return out->id >= 0 && out->direction >= 0 && out->state >= 0 && out->mode >= 0;
}

bool at_parse_caller(const char *line, struct at_caller *out)
{
	struct at_fields fields;
	struct at_field first;

	at_split(line, &fields);
	first = fields.at[0];
	*out = (struct at_caller){ .type = MODEM_UNKNOWN, .validity = MODEM_UNKNOWN };
	if (at_values(line, "+CRING")) {
		/* The MDM6600 says "VOICE/number"; 27.007 has kinds such as "ALT VOICE/FAX". */
		const char *slash = memchr(first.text, '/', first.length);

		if (slash && slash[1] && strchr("+0123456789*#", slash[1])) {
			size_t length = (size_t)(slash - first.text);

			at_text((struct at_field){ slash + 1, first.length - length - 1 },
				out->number, sizeof(out->number));
			first.length = length;
		}
		at_text(first, out->kind, sizeof(out->kind));
		return first.length;
	}
	out->type = at_int(fields.at[1]);
	out->validity = at_int(fields.at[at_values(line, "+CCWA") ? 4 : 5]);
	at_number(first, out->type, out->number, sizeof(out->number));
	/* The reply to a query has two small numbers instead. */
	return first.quoted || first.length != 1 || out->type >= 128;
}

int at_parse_cause(const char *line)
{
	static const struct {
		const char *words;
		int cause;
	} causes[] = {
		{ "unassigned", 1 },	  { "unallocated", 1 },
		{ "no route", 3 },	  { "barring", 8 },
		{ "normal call", 16 },	  { "client ended", 16 },
		{ "busy", 17 },		  { "no user respon", 18 },
		{ "no answer", 19 },	  { "rejected", 21 },
		{ "number changed", 22 }, { "destination out", 27 },
		{ "invalid number", 28 }, { "incomplete number", 28 },
		{ "normal", 31 },	  { "no circuit", 34 },
		{ "network out", 38 },	  { "temporary fail", 41 },
		{ "congestion", 42 },	  { "ACM", 68 },
		{ "unknown APN", 27 },	  { "authentication", 29 },
		{ "IPv4 only", 50 },	  { "IPv6 only", 51 },
		{ "not subscribed", 33 }, { "unknown PDP", 28 },
	};
	struct at_fields fields;

	for (size_t i = 0; i < ARRAY_SIZE(causes); i++) {
		if (strcasestr(line, causes[i].words))
			return causes[i].cause;
	}
	at_split(line, &fields);
	for (size_t i = fields.count; i--;) {
		int cause = at_int(fields.at[i]);

		if (cause >= 1 && cause <= 127)
			return cause;
	}
	return MODEM_CAUSE_OTHER;
}
