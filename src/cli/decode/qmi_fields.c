/* The values inside messages about the data format, cells, broadcasts and the toolkit. */
#include "cli/decode/qmi_fields.h"

#include "cli/modem/describe.h"
#include "cli/modem/describe_services.h"
#include "modem/drivers/qmi/cells.h"
#include "modem/drivers/qmi/data.h"
#include "modem/drivers/qmi/numbers.h"
#include "modem/drivers/qmi/service_numbers.h"

#define GSM_LEVEL_ZERO_DBM (-111)

static bool data_format(const struct qmi_message *message, struct json_object *out)
{
	static const struct {
		uint8_t type;
		const char *key;
	} numbers[] = { { WDA_TLV_LINK, "link" },
			{ WDA_TLV_UPLINK, "uplink" },
			{ WDA_TLV_DOWNLINK, "downlink" },
			{ WDA_TLV_DATAGRAMS, "max_datagrams" },
			{ WDA_TLV_BYTES, "max_size" } };
	struct reader in =
		qmi_tlv(message, message->id == WDA_SET_FORMAT ? WDA_TLV_ENDPOINT : 0x10);

	if (message->kind == QMI_REQUEST && reader_left(&in) == 8) {
		struct json_object *endpoint = report_array(out, "endpoint");

		report_uint(endpoint, NULL, reader_le32(&in));
		report_uint(endpoint, NULL, reader_le32(&in));
	}
	for (size_t i = 0; i < ARRAY_SIZE(numbers); i++) {
		in = qmi_tlv(message, numbers[i].type);
		if (reader_ok(&in) && reader_left(&in) < 4)
			return false;
		if (reader_ok(&in))
			report_uint(out, numbers[i].key, reader_le32(&in));
	}
	return true;
}

static void add_lte(struct json_object *out, const struct modem_cell *cell,
		    const struct modem_cell *serving)
{
	if (cell == serving) {
		describe_plmn(out, cell->plmn);
		describe_int(out, "tac", cell->area);
		describe_int(out, "ci", cell->id);
		report_int(out, "earfcn", cell->channel);
		report_int(out, "pci", cell->code);
		report_array(out, "cells");
		return;
	}
	out = report_object(json_object_object_get(out, "cells") ?: report_array(out, "cells"),
			    NULL);
	if (!serving || cell->channel != serving->channel)
		report_int(out, "earfcn", cell->channel);
	report_int(out, "pci", cell->code);
	describe_level(out, "rsrq", cell->quality);
	describe_level(out, "rsrp", cell->power);
	describe_level(out, "rssi", cell->rssi);
}

static void add_gsm(struct json_object *out, const struct modem_cell *cell)
{
	int level = cell->rssi / 10 - GSM_LEVEL_ZERO_DBM;

	if (cell->role == MODEM_CELL_SERVING) {
		describe_int(out, "cid", cell->id);
		report_int(out, "lac", cell->area);
		report_int(out, "arfcn", cell->channel);
		report_int(out, "rxlev", level);
		report_array(out, "neighbours");
		return;
	}
	out = report_array(json_object_object_get(out, "neighbours"), NULL);
	report_int(out, NULL, cell->channel);
	report_int(out, NULL, cell->code);
	report_int(out, NULL, level);
}

static struct json_object *member(struct json_object *out, const char *key)
{
	return json_object_object_get(out, key) ?: report_object(out, key);
}

/* As the modem gave them, with its own marks for what it does not know. */
static bool cell_list(const struct qmi_message *message, struct json_object *out)
{
	struct modem_cells cells = { 0 };
	const struct modem_cell *lte = NULL;

	if (!qmi_parse_cells(message, &cells))
		return false;
	for (const struct modem_cell *cell = cells.items; cell < cells.items + cells.count;
	     cell++) {
		if (cell->technology == MODEM_TECHNOLOGY_LTE && cell->role == MODEM_CELL_SERVING)
			lte = cell;
		if (cell->technology == MODEM_TECHNOLOGY_LTE)
			add_lte(member(out, "lte"), cell, lte);
		else if (cell->technology == MODEM_TECHNOLOGY_GSM)
			add_gsm(member(out, "gsm"), cell);
		else if (cell->technology == MODEM_TECHNOLOGY_NR)
			describe_cell(member(out, "nr"), cell);
		else
			describe_cell(report_object(json_object_object_get(out, "umts")
							    ?: report_array(out, "umts"),
						    NULL),
				      cell);
	}
	if (lte && lte->timing_advance >= 0)
		report_int(out, "timing_advance", lte->timing_advance);
	else if (lte)
		report_string(out, "timing_advance", NULL);
	return true;
}

static bool direct_message(const struct qmi_message *message, struct json_object *out)
{
	struct reader in = qmi_tlv(message, WMS_TLV_DIRECT),
		      ims = qmi_tlv(message, WMS_TLV_CAME_OVER_IMS);
	struct cbs_page pages[CBS_PAGES_MAX];
	const char *cause;

	if (message->kind != QMI_INDICATION || !reader_ok(&in))
		return true;
	report_uint(out, "ack", reader_u8(&in));
	report_uint(out, "transaction", reader_le32(&in));

	uint8_t format = reader_u8(&in);

	in = reader_slice(&in, reader_le16(&in));
	report_uint(out, "format", format);
	report_uint(out, "length", in.left);

	int count = format == WMS_FORMAT_BROADCAST && in.left
			    ? cbs_decode(in.at, in.left, false, pages, &cause)
			    : 0;

	if (count > 0)
		describe_broadcast(out, pages, (size_t)count);
	if (reader_left(&ims))
		report_uint(out, "on_ims", reader_u8(&ims));
	return reader_ok(&in);
}

/* Wherever a reference and a length stand before the toolkit's bytes. */
static bool toolkit(const struct qmi_message *message, struct json_object *out)
{
	struct reader tlvs = message->tlvs, value;
	struct stk_message parsed;
	uint8_t type;

	while (qmi_tlv_next(&tlvs, &type, &value)) {
		uint32_t reference = reader_le32(&value);

		value = reader_slice(&value, reader_le16(&value));
		if (reader_ok(&value) && !stk_parse(value.at, value.left, &parsed)) {
			report_uint(out, "reference", reference);
			describe_toolkit(out, &parsed);
		}
	}
	return true;
}

void qmi_report_fields(uint8_t service, const struct qmi_message *message, struct json_object *out)
{
	static const struct {
		uint8_t service;
		uint16_t id;
		bool (*add)(const struct qmi_message *message, struct json_object *out);
	} layouts[] = {
		{ QMI_WDA, WDA_SET_FORMAT, data_format }, { QMI_WDA, WDA_GET_FORMAT, data_format },
		{ QMI_NAS, NAS_GET_CELLS, cell_list },	  { QMI_WMS, WMS_EVENTS, direct_message },
		{ QMI_CAT, CAT_EVENTS, toolkit },	  { QMI_CAT, CAT_RESPOND, toolkit },
	};

	for (size_t i = 0; i < ARRAY_SIZE(layouts); i++) {
		if (layouts[i].service != service || layouts[i].id != message->id)
			continue;

		struct json_object *fields = report_object(out, "fields");
		bool whole = layouts[i].add(message, fields);

		/* The TLVs are still shown as they are. */
		if (!whole)
			report_bool(fields, "cut_short", true);
		if (!json_object_object_length(fields))
			json_object_object_del(out, "fields");
	}
}
