/* The replies about cells, data links, IMS, emergency numbers and the SIM's services. */
#include "base/hex.h"
#include "cli/decode/at_forms.h"
#include "cli/modem/describe.h"
#include "cli/modem/describe_services.h"
#include "modem/core/cells.h"
#include "modem/drivers/at/data.h"
#include "modem/drivers/at/parse.h"
#include "modem/drivers/at/services.h"

static bool cell(const char *line, const struct at_context *context, struct json_object *out)
{
	struct modem_cells cells = { 0 };
	bool understood = at_parse_cell(line, &cells);

	modem_cells_tidy(&cells);
	if (!cells.count)
		return understood;
	/* Of 5G beside LTE, only what the LTE cell has not said. */
	if (cells.items->role == MODEM_CELL_SECONDARY) {
		out = report_object(out, "nr");
		cells.items->plmn[0] = '\0';
		describe_cell(out, cells.items);
		json_object_object_del(out, "rat");
	} else {
		describe_cell(out, cells.items);
	}
	return true;
}

static bool settings(const char *line, const struct at_context *context, struct json_object *out)
{
	struct modem_data_call call = { 0 };
	char *rest = call.dns, *server;
	struct at_fields fields;

	at_split(line, &fields);
	at_parse_settings(line, &call);
	describe_text(out, "address", call.addresses);
	describe_text(out, "gateway", call.gateways);
	out = report_array(out, "dns");
	while ((server = strsep(&rest, " ")) && *server)
		report_string(out, NULL, server);
	/* A modem that has no address gives zeros. */
	return *call.addresses || (fields.count > 1 && at_hex(fields.at[0]) == 0);
}

static bool link_state(const char *line, const struct at_context *context, struct json_object *out)
{
	struct at_link_state state;
	bool understood = at_parse_link_state(line, &state);

	if (state.ipv4 != MODEM_UNKNOWN)
		report_bool(out, "ipv4", state.ipv4);
	if (state.ipv6 != MODEM_UNKNOWN)
		report_bool(out, "ipv6", state.ipv6);
	if (state.cause)
		report_int(out, "cause", state.cause);
	return understood;
}

static bool emergency(const char *line, const struct at_context *context, struct json_object *out)
{
	char number[MODEM_NUMBER_SIZE];
	struct at_fields fields;

	at_split(line, &fields);
	at_text(fields.at[1], number, sizeof(number));
	if (at_values(line, "+CEN1")) {
		describe_text(out, "mcc", number);
		return at_int(fields.at[0]) >= 0;
	}
	out = report_array(json_object_object_get(out, "numbers") ?: report_array(out, "numbers"),
			   NULL);
	report_int(out, NULL, at_int(fields.at[0]));
	report_string(out, NULL, number);
	return at_int(fields.at[0]) >= 0 && *number;
}

static bool ims(const char *line, const struct at_context *context, struct json_object *out)
{
	struct modem_ims parsed = { .enabled = MODEM_UNKNOWN };
	bool understood = at_parse_ims(line, &parsed);

	if (!at_values(line, "+QCFG")) {
		describe_ims(out, &parsed);
		return understood;
	}
	report_bool(out, "enabled", parsed.enabled == 1);
	if (parsed.enabled == MODEM_UNKNOWN)
		report_bool(out, "left_to_carrier", true);
	report_bool(out, "ready", parsed.voice);
	return understood;
}

static bool toolkit(const char *line, const struct at_context *context, struct json_object *out)
{
	uint8_t bytes[MODEM_TOOLKIT_MAX];
	struct stk_message message;
	struct at_fields fields;

	if (at_is_toolkit_end(line)) {
		report_bool(out, "end", true);
		return true;
	}
	at_split(line, &fields);

	ssize_t length = at_bytes(fields.at[0], bytes, sizeof(bytes));

	if (length < 0 || stk_parse(bytes, (size_t)length, &message))
		return false;
	describe_toolkit(out, &message);
	return true;
}

static bool apdu(const char *line, const struct at_context *context, struct json_object *out)
{
	char hex[2 * MODEM_APDU_MAX + 1];
	struct modem_apdu parsed;

	if (!at_parse_apdu(line, &parsed))
		return false;
	report_int(out, "sw1", parsed.bytes[parsed.length - 2]);
	report_int(out, "sw2", parsed.bytes[parsed.length - 1]);
	report_string(out, "data", hex_encode(parsed.bytes, parsed.length - 2, hex, true));
	return true;
}

const struct at_form *at_service_form_of(const char *line)
{
	static const struct at_form serving_form = { "+QENG", cell, .joins = true },
				    cell_form = { "cell", cell },
				    settings_form = { "^DHCP", settings },
				    link_form = { "^NDISSTAT", link_state },
				    emergency_form = { "+CEN", emergency, .joins = true },
				    ims_form = { "IMS state", ims },
				    toolkit_form = { "toolkit command", toolkit },
				    apdu_form = { "APDU", apdu };
	struct at_fields fields;

	at_split(line, &fields);
	if (at_values(line, "+QENG"))
		return strcasestr(line, "neighbourcell") ? &cell_form : &serving_form;
	if (at_values(line, "+CPSI"))
		return &cell_form;
	if (at_values(line, "^DHCP"))
		return &settings_form;
	if (at_values(line, "^NDISSTAT") || at_values(line, "^NDISSTATQRY"))
		return &link_form;
	if (at_values(line, "+CEN1") || at_values(line, "+CEN2"))
		return &emergency_form;
	if (at_values(line, "+CIREG") || at_values(line, "+CIREGU") ||
	    (at_values(line, "+QCFG") && at_is(fields.at[0], "ims")))
		return &ims_form;
	if (at_values(line, "+CSIM") || at_values(line, "+CGLA"))
		return &apdu_form;
	return at_is_toolkit_event(line) ? &toolkit_form : NULL;
}
