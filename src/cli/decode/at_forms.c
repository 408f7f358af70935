#include "cli/decode/at_forms.h"

#include <string.h>

#include "base/hex.h"
#include "cli/modem/describe.h"
#include "modem/drivers/at/classify.h"
#include "modem/drivers/at/parse.h"
#include "modem/drivers/at/result.h"

#define FORM(function)                                                           \
	static bool function(const char *line, const struct at_context *context, \
			     struct json_object *out)

static void report_field(struct json_object *out, const char *key, struct at_field field)
{
	char text[MODEM_TEXT_SIZE];

	at_text(field, text, sizeof(text));
	report_string(out, key, text);
}

static void report_or_null(struct json_object *out, const char *key, int value, int unknown)
{
	if (value == unknown)
		report_string(out, key, NULL);
	else
		report_int(out, key, value);
}

/* For lines that are only numbers. The first must be there. */
static bool report_numbers(const char *line, const char *const *keys, struct json_object *out)
{
	struct at_fields fields;

	at_split(line, &fields);
	for (size_t i = 0; keys[i]; i++)
		describe_int(out, keys[i], at_int(fields.at[i]));
	return at_int(fields.at[0]) >= 0;
}

#define NUMBERS(function, ...)                                                                \
	FORM(function)                                                                        \
	{                                                                                     \
		return report_numbers(line, (const char *const[]){ __VA_ARGS__, NULL }, out); \
	}

NUMBERS(call_end, "id", "duration", "end_status", "cause")
NUMBERS(call_start, "id", "call_type")
NUMBERS(sent, "mr")

FORM(final)
{
	struct at_result result;

	at_result_parse(line, &result);
	report_bool(out, "ok", !result.error);
	if (result.kind == AT_RESULT_CME || result.kind == AT_RESULT_CMS)
		describe_int(out, result.kind == AT_RESULT_CME ? "cme" : "cms", result.code);
	if (result.error && result.name && !report_as_json)
		report_string(out, "meaning", result.name);
	return true;
}

FORM(registration)
{
	struct at_registration parsed;
	bool understood = at_parse_registration(line, &parsed);

	report_int(out, "stat", parsed.state);
	describe_int(out, "lac", parsed.area);
	if (at_values(line, "+C5GREG"))
		describe_int(out, "tac", parsed.area);
	describe_int(out, "ci", parsed.cell);
	describe_int(out, "act", parsed.technology);
	return understood;
}

FORM(current_operator)
{
	struct at_operator parsed;
	bool understood = at_parse_operator(line, &parsed);

	report_int(out, "mode", parsed.mode);
	describe_int(out, "format", parsed.format);
	if (parsed.has_name)
		report_string(out, "oper", parsed.name);
	describe_int(out, "act", parsed.technology);
	return understood;
}

FORM(scan)
{
	struct modem_network network;
	int technology;

	while (at_parse_network(&line, &network, &technology)) {
		struct json_object *item = report_object(out, NULL);

		report_int(item, "stat", network.state);
		report_string(item, "long", network.long_name);
		report_string(item, "short", network.short_name);
		report_string(item, "numeric", network.plmn);
		describe_int(item, "act", technology);
	}
	return true;
}

FORM(signal_strength)
{
	const struct at_profile *profile = context->profile;
	struct at_signal parsed;
	bool understood = at_parse_signal(line, &parsed);

	report_int(out, "rssi", parsed.rssi);
	describe_int(out, "ber", parsed.ber);
	/* No other modem is known to give one value. */
	if (!profile)
		profile = strchr(line, ',') ? &at_generic_profile : at_profile_find("mdm6600");
	if (at_values(line, "+CSQ"))
		report_or_null(out, "dbm", at_signal_dbm(parsed.rssi, profile->signal_offset_db),
			       0);
	return understood;
}

FORM(call)
{
	struct json_object *item = report_object(out, NULL);
	struct at_call parsed;
	bool understood = at_parse_call(line, &parsed);

	report_int(item, "id", parsed.id);
	report_int(item, "dir", parsed.direction);
	report_int(item, "stat", parsed.state);
	report_int(item, "mode", parsed.mode);
	describe_int(item, "mpty", parsed.conference);
	report_string(item, "number", parsed.number);
	report_or_null(item, "toa", parsed.type, MODEM_UNKNOWN);
	describe_text(item, "alpha", parsed.name);
	return understood;
}

FORM(caller)
{
	struct at_caller parsed;

	if (!at_parse_caller(line, &parsed))
		return report_numbers(line, (const char *const[]){ "n", "m", NULL }, out);
	report_string(out, "number", parsed.number);
	report_or_null(out, "toa", parsed.type, MODEM_UNKNOWN);
	describe_int(out, "validity", parsed.validity);
	return true;
}

FORM(ring)
{
	struct at_caller parsed = { "RING" };
	bool understood = strcmp(line, "RING") == 0 || at_parse_caller(line, &parsed);

	report_string(out, "type", parsed.kind);
	describe_text(out, "number", parsed.number);
	return understood;
}

FORM(cause)
{
	report_or_null(out, "cause", at_parse_cause(line), MODEM_CAUSE_OTHER);
	return true;
}

FORM(sim_reply)
{
	struct at_sim_reply parsed;
	struct at_fields command;
	char hex[2 * MODEM_SIM_DATA_MAX + 1];
	const char *arguments = strchr(context->command, '=');
	bool understood = at_parse_sim_reply(line, &parsed);
	int file, size;

	report_int(out, "sw1", parsed.sw1);
	report_int(out, "sw2", parsed.sw2);
	report_string(out, "data", hex_encode(parsed.data, parsed.length, hex, true));

	/* Without the command, only a USIM's header can be told from a file's content. */
	at_split(arguments ? arguments + 1 : "", &command);
	if ((arguments ? at_int(command.at[0]) == 192 : strncmp(hex, "62", 2) == 0) &&
	    at_parse_file_header(&parsed, &file, &size)) {
		if (file >= 0)
			report_format(out, "file_id", "%04X", (unsigned int)file);
		describe_int(out, "file_size", size);
	}
	return understood;
}

FORM(pin_state)
{
	struct at_fields fields;

	at_split(line, &fields);
	report_field(out, "state", fields.at[0]);
	return fields.at[0].length;
}

FORM(stored)
{
	struct at_fields fields;

	at_split(line, &fields);
	report_string(out, "kind", at_values(line, "+CDSI") ? "status-report" : "deliver");
	report_field(out, "memory", fields.at[0]);
	report_int(out, "index", at_int(fields.at[1]));
	return at_int(fields.at[1]) >= 0;
}

void at_report_values(const char *line, struct json_object *out)
{
	struct at_fields fields;

	at_split(line, &fields);
	report_format(out, "name", "%.*s", (int)at_name_length(line), line);
	out = report_array(out, "values");
	for (size_t i = 0; i < fields.count; i++) {
		if (!fields.at[i].quoted && at_int(fields.at[i]) >= 0)
			report_int(out, NULL, at_int(fields.at[i]));
		else
			report_field(out, NULL, fields.at[i]);
	}
}

FORM(any_values)
{
	at_report_values(line, out);
	return true;
}

/* A header may stand alone, as in a log that leaves the PDUs out. */
FORM(message)
{
	bool alone = !*context->next_line || !at_is_hex(context->next_line);
	struct at_fields fields;
	struct modem_pdu pdu;

	at_split(line, &fields);

	int length = fields.count ? at_int(fields.at[fields.count - 1]) : MODEM_UNKNOWN;

	if (alone ? length < 0 : !at_parse_pdu(line, context->next_line, &pdu))
		return false;
	if (at_values(line, "+CMGL"))
		report_numbers(line, (const char *const[]){ "index", "stat", NULL }, out);
	if (at_values(line, "+CMGR"))
		describe_int(out, "stat", at_int(fields.at[0]));
	if (alone || at_values(line, "+CMGR"))
		describe_int(out, "length", length);
	if (!alone)
		describe_pdu(out, &pdu);
	return true;
}

FORM(broadcast)
{
	const char *hex = context->next_line, *fault;
	uint8_t bytes[CBS_MESSAGE_MAX];
	struct cbs_page pages[CBS_PAGES_MAX];
	ssize_t length = hex_decode(hex, strlen(hex), bytes, sizeof(bytes));

	if (!*hex || !at_is_hex(hex))
		return any_values(line, context, out);

	int count = cbs_decode(bytes, (size_t)MAX(length, 0), false, pages, &fault);

	report_int(out, "length", length);
	at_report_values(line, out);
	if (count > 0)
		describe_broadcast(out, pages, (size_t)count);
	return count > 0;
}

FORM(centre)
{
	char number[MODEM_NUMBER_SIZE];
	struct at_fields fields;

	at_split(line, &fields);
	at_number(fields.at[0], at_int(fields.at[1]), number, sizeof(number));
	report_string(out, "number", number);
	report_or_null(out, "toa", at_int(fields.at[1]), MODEM_UNKNOWN);
	return true;
}

/* The reply to the query has a name before each pair. */
FORM(storage)
{
	struct json_object *lists[] = { report_array(out, "used"), report_array(out, "total") };
	struct at_fields fields;
	size_t count = 0;

	at_split(line, &fields);
	for (size_t i = 0; i < fields.count; i++) {
		if (!fields.at[i].quoted && at_int(fields.at[i]) >= 0)
			report_int(lists[count++ % 2], NULL, at_int(fields.at[i]));
	}
	return count && count % 2 == 0;
}

FORM(ussd)
{
	struct at_ussd parsed;
	bool understood =
		at_parse_ussd(line, context->profile && context->profile->packed_ussd, &parsed);

	report_int(out, "m", parsed.state);
	describe_int(out, "dcs", parsed.coding);
	if (parsed.has_text)
		report_string(out, "text", parsed.text);
	return understood;
}

FORM(packed_ussd)
{
	char text[MODEM_TEXT_SIZE];

	at_parse_ussd_text((struct at_field){ line, strlen(line) }, MODEM_UNKNOWN, true, text);
	report_string(out, "text", text);
	return true;
}

FORM(bare_text)
{
	report_string(out, "text", line);
	return true;
}

FORM(clock_time)
{
	struct at_time parsed;
	const struct modem_time *time = &parsed.time;
	bool understood = at_parse_time(line, &parsed);

	if (parsed.has_zone)
		report_int(out, "zone_quarters", time->zone_quarters);
	if (parsed.has_time)
		report_format(out, "time", "%04d-%02d-%02dT%02d:%02d:%02d", time->year, time->month,
			      time->day, time->hour, time->minute, time->second);
	if (time->summer_hours)
		report_int(out, "dst", time->summer_hours);
	return understood;
}

static const struct at_form forms[] = {
	{ "+CREG", registration },
	{ "+CGREG", registration },
	{ "+CEREG", registration },
	{ "+C5GREG", registration },
	{ "+COPS", current_operator },
	{ "+CSQ", signal_strength },
	{ "%CSQ", signal_strength },
	{ "_OSIGQ", signal_strength },
	{ "^RSSI", signal_strength },
	{ "+CLCC", call, .is_list = true },
	{ "^CEND", call_end },
	{ "^ORIG", call_start },
	{ "^CONF", call_start },
	{ "^CONN", call_start },
	{ "+CLIP", caller },
	{ "+CCWA", caller },
	{ "+CRING", ring },
	{ "RING", ring },
	{ "+CEER", cause },
	{ "+CRSM", sim_reply },
	{ "+CPIN", pin_state },
	{ "+CMTI", stored },
	{ "+CDSI", stored },
	{ "+CMT", message, .has_pdu = true },
	{ "+CDS", message, .has_pdu = true },
	{ "+CMGR", message, .has_pdu = true },
	{ "+CMGL", message, .has_pdu = true },
	{ "+CBM", broadcast, .has_pdu = true },
	{ "+CMGS", sent },
	{ "+CSCA", centre },
	{ "+CPMS", storage },
	{ "+CUSD", ussd },
	{ "+CCLK", clock_time },
	{ "+CTZV", clock_time },
	{ "+CTZE", clock_time },
	{ "+CTZEU", clock_time },
	{ "+NITZ", clock_time },
	{ "+QLTS", clock_time },
	{ "*PSUTTZ", clock_time },
	{ "^NWTIME", clock_time },
};

static bool is_scan(const char *line, const struct at_context *context)
{
	const char *values = at_values(line, "+COPS");

	return *line == '(' ||
	       (values && (strchr("(,", *values) || strstr(context->command, "=?")));
}

const struct at_form *at_form_of(const char *line, const struct at_context *context)
{
	static const struct at_form final_form = { "result", final },
				    scan_form = { "+COPS", scan, .is_list = true },
				    named_form = { "reply", any_values },
				    bare_form = { "text", bare_text },
				    hex_form = { "USSD string", packed_ussd };
	struct at_result result;

	if (at_result_parse(line, &result))
		return &final_form;
	if (is_scan(line, context))
		return &scan_form;
	for (size_t i = 0; i < ARRAY_SIZE(forms) && !strstr(context->command, "=?"); i++) {
		if (at_values(line, forms[i].name) || strcmp(line, forms[i].name) == 0)
			return &forms[i];
	}
	if (at_service_form_of(line) && !strstr(context->command, "=?"))
		return at_service_form_of(line);
	/* Lists in brackets, as test commands give them, do not split into fields. */
	if (at_name_length(line) && strchr(line, ':'))
		return strchr(line, '(') ? &bare_form : &named_form;
	if (*context->command && !at_command_names(context->command, "+CUSD"))
		return &bare_form;
	return at_is_hex(line) && strlen(line) % 2 == 0 ? &hex_form : NULL;
}
