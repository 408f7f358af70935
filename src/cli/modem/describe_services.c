#include "cli/modem/describe_services.h"

#include "base/hex.h"
#include "cli/modem/describe.h"

void describe_level(struct json_object *out, const char *key, int tenths)
{
	if (tenths != MODEM_LEVEL_UNKNOWN && tenths % 10 == 0)
		report_int(out, key, tenths / 10);
	else if (tenths != MODEM_LEVEL_UNKNOWN)
		report_float(out, key, (float)tenths / 10);
}

void describe_plmn(struct json_object *out, const char *plmn)
{
	if (!*plmn)
		return;
	report_format(out, "mcc", "%.3s", plmn);
	report_string(out, "mnc", plmn + 3);
}

void describe_cell(struct json_object *out, const struct modem_cell *cell)
{
	static const struct cell_words {
		const char *technology, *area, *code, *power, *quality;
	} all_words[] = {
		[MODEM_TECHNOLOGY_GSM] = { "gsm", "lac", "bsic" },
		[MODEM_TECHNOLOGY_UMTS] = { "umts", "lac", "psc", "rscp", "ecio" },
		[MODEM_TECHNOLOGY_LTE] = { "lte", "tac", "pci", "rsrp", "rsrq" },
		[MODEM_TECHNOLOGY_NR] = { "nr", "tac", "pci", "rsrp", "rsrq" },
	};
	const struct cell_words *words = &all_words[cell->technology];

	report_string(out, "rat", words->technology);
	describe_plmn(out, cell->plmn);
	describe_int(out, words->area, cell->area);
	describe_int(out, "ci", cell->id);
	describe_int(out, words->code, cell->code);
	describe_int(out, "arfcn", cell->channel);
	if (words->power) {
		describe_level(out, words->power, cell->power);
		describe_level(out, words->quality, cell->quality);
	} else {
		describe_level(out, "rssi", cell->rssi);
	}
}

void describe_ims(struct json_object *out, const struct modem_ims *ims)
{
	static const char *const states[] = { "unregistered", "registering", "registered",
					      "limited" };

	report_string(out, "state", states[ims->state]);
	report_bool(out, "voice", ims->voice);
	report_bool(out, "sms", ims->sms);
	if (ims->enabled != MODEM_UNKNOWN)
		report_bool(out, "enabled", ims->enabled);
}

static void add_text(struct json_object *out, const char *key, struct reader in,
		     void (*convert)(struct reader in, char out[static STK_TEXT_SIZE]))
{
	char text[STK_TEXT_SIZE];

	if (!reader_ok(&in))
		return;
	convert(in, text);
	report_string(out, key, text);
}

/* An empty item removes the menu. */
static void add_items(struct json_object *out, const struct stk_message *message)
{
	struct reader items = message->items, value = stk_find(message, STK_TAG_ITEM);
	unsigned int tag;

	if (!reader_ok(&value))
		return;
	out = report_array(out, "items");
	while (stk_next(&items, &tag, &value)) {
		if (tag != STK_TAG_ITEM || !value.left)
			continue;

		struct json_object *item = report_as_json ? report_array(out, NULL) : NULL;
		uint8_t id = reader_u8(&value);
		char name[STK_TEXT_SIZE];

		stk_name_text(value, name);
		if (item) {
			report_int(item, NULL, id);
			report_string(item, NULL, name);
		} else {
			report_format(out, NULL, "%d: %s", id, name);
		}
	}
}

/* `second` may be NULL. */
static void add_numbers(struct json_object *out, struct reader in, const char *first,
			const char *second)
{
	if (in.left)
		report_int(out, first, reader_u8(&in));
	if (in.left && second)
		report_int(out, second, reader_u8(&in));
}

void describe_toolkit(struct json_object *out, const struct stk_message *message)
{
	struct reader files = stk_find(message, STK_TAG_FILES),
		      events = stk_find(message, STK_TAG_EVENTS);
	char hex[2 * UINT8_MAX + 1];

	if (message->wrapper > STK_COMMAND)
		report_int(out, "envelope", message->wrapper);
	if (message->has_details) {
		report_int(out, "number", message->details.number);
		report_int(out, "type", message->details.type);
		if (!report_as_json)
			describe_text(out, "meaning", stk_type_name(message->details.type) ?: "");
		report_int(out, "qualifier", message->details.qualifier);
	}
	add_numbers(out, stk_find(message, STK_TAG_DEVICES), "from", "to");
	add_numbers(out, stk_find(message, STK_TAG_RESULT), "result", "cause");
	add_text(out, "title", stk_find(message, STK_TAG_TITLE), stk_name_text);
	add_text(out, "text", stk_find(message, STK_TAG_TEXT), stk_string_text);
	add_text(out, "default", stk_find(message, STK_TAG_DEFAULT_TEXT), stk_string_text);
	add_items(out, message);
	add_numbers(out, stk_find(message, STK_TAG_CHOICE), "item", NULL);
	add_numbers(out, stk_find(message, STK_TAG_LENGTHS), "min", "max");
	/* Behind their count. */
	if (reader_bytes(&files, 1))
		report_string(out, "files", hex_encode(files.at, files.left, hex, false));
	if (reader_ok(&events))
		out = report_array(out, "events");
	while (events.left)
		report_int(out, NULL, reader_u8(&events));
}
