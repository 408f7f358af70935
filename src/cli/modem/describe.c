#include "cli/modem/describe.h"

#include <string.h>

void describe_int(struct json_object *out, const char *key, int64_t value)
{
	if (value != MODEM_UNKNOWN)
		report_int(out, key, value);
}

void describe_text(struct json_object *out, const char *key, const char *text)
{
	if (*text)
		report_string(out, key, text);
}

static void describe_technology(struct json_object *out, enum modem_technology technology)
{
	static const char *const names[] = { "",      "GSM",  "GPRS",  "EDGE", "UMTS", "HSDPA",
					     "HSUPA", "HSPA", "HSPA+", "LTE",  "NR" };

	describe_text(out, "technology", names[technology]);
}

void describe_radio(struct json_object *out, enum modem_radio radio)
{
	static const char *const names[] = { "unavailable", "off", "on" };

	report_string(out, "radio", names[radio]);
}

void describe_sim(struct json_object *out, const struct modem_sim *sim)
{
	static const char *const names[] = { "absent",	       "starting", "needs-pin", "needs-puk",
					     "network-locked", "blocked",  "faulty",	"ready" };

	report_string(out, "state", names[sim->state]);
	if (sim->state == MODEM_SIM_ABSENT)
		return;
	report_bool(out, "pin_enabled", sim->pin_enabled);
	describe_int(out, "pin_tries", sim->pin_tries);
	describe_int(out, "puk_tries", sim->puk_tries);
}

void describe_registration(struct json_object *out, const struct modem_registration *registration)
{
	static const char *const names[] = { "idle",   "home",	  "searching",
					     "denied", "unknown", "roaming" };

	report_string(out, "state", names[registration->state]);
	describe_technology(out, registration->technology);
	describe_int(out, "area", registration->area);
	describe_int(out, "cell", registration->cell);
	if (registration->emergency_only)
		report_bool(out, "emergency_only", true);
	if (registration->packet_only)
		report_bool(out, "packet_only", true);
}

void describe_network(struct json_object *out, const struct modem_network *network)
{
	static const char *const names[] = { "unknown", "available", "current", "forbidden" };

	report_string(out, "plmn", network->plmn);
	describe_text(out, "name", network->long_name);
	describe_text(out, "short_name", network->short_name);
	report_string(out, "state", names[network->state]);
	describe_technology(out, network->technology);
}

void describe_signal(struct json_object *out, const struct modem_signal *signal)
{
	report_int(out, "rssi", signal->rssi);
	if (signal->dbm)
		report_int(out, "dbm", signal->dbm);
	if (signal->rsrp_dbm)
		report_int(out, "rsrp_dbm", signal->rsrp_dbm);
}

void describe_time(struct json_object *out, const struct modem_time *time)
{
	report_format(out, "time", "%04d-%02d-%02dT%02d:%02d:%02dZ", time->year, time->month,
		      time->day, time->hour, time->minute, time->second);
	report_int(out, "zone_quarters", time->zone_quarters);
}

void describe_calls(struct json_object *out, const struct modem_calls *calls)
{
	static const char *const states[] = { "active",	  "held",     "dialling",
					      "alerting", "incoming", "waiting" };
	static const char *const presentations[] = { "", "withheld", "unknown", "payphone" };
	struct json_object *list = report_array(out, "calls");

	for (const struct modem_call *call = calls->items; call < calls->items + calls->count;
	     call++) {
		struct json_object *item = report_object(list, NULL);

		report_int(item, "id", call->id);
		report_string(item, "state", states[call->state]);
		report_string(item, "direction", call->incoming ? "in" : "out");
		describe_text(item, "number", call->number);
		describe_text(item, "name", call->name);
		describe_text(item, "caller", presentations[call->presentation]);
		if (call->conference)
			report_bool(item, "conference", true);
	}
}

void describe_data_call(struct json_object *out, const struct modem_data_call *call)
{
	report_int(out, "id", call->id);
	report_string(out, "interface", call->interface);
	describe_text(out, "addresses", call->addresses);
	describe_text(out, "gateways", call->gateways);
	describe_text(out, "dns", call->dns);
	if (call->mtu)
		report_int(out, "mtu", call->mtu);
}

void describe_data_calls(struct json_object *out, const struct modem_data_calls *calls)
{
	struct json_object *list = report_array(out, "data_calls");

	for (size_t i = 0; i < calls->count; i++)
		describe_data_call(report_object(list, NULL), &calls->items[i]);
}

void describe_ussd(struct json_object *out, enum modem_ussd_state state, const char *text)
{
	static const char *const names[] = { "notice",	     "question",    "ended",
					     "other-client", "unsupported", "timeout" };

	report_string(out, "state", names[state]);
	describe_text(out, "text", text);
}

void describe_message(struct json_object *out, const struct sms *sms, const char *text)
{
	char time[SMS_TIME_SIZE];

	report_string(out, sms->type == SMS_DELIVER ? "from" : "to", sms->address.text);
	if (sms->type != SMS_SUBMIT)
		report_string(out, "time", sms_time_format(&sms->time, time));
	if (sms->type != SMS_STATUS_REPORT) {
		report_string(out, sms_encoding(sms) == SMS_8BIT ? "data" : "text", text);
		return;
	}
	report_int(out, "reference", sms->reference);
	report_string(out, "report",
		      sms->status < 0x20   ? "delivered"
		      : sms->status < 0x40 ? "pending"
					   : "failed");
}

void describe_pdu(struct json_object *out, const struct modem_pdu *pdu)
{
	char text[SMS_TEXT_SIZE];
	struct sms sms;

	if (sms_decode(pdu->bytes, pdu->length, &sms, NULL) < 0) {
		report_hex(out, "pdu", pdu->bytes, pdu->length);
		return;
	}
	sms_text(&sms, text);
	describe_message(out, &sms, text);
	if (sms.concat.total)
		report_format(out, "part", "%d/%d", sms.concat.part, sms.concat.total);
}

static void describe_broadcast_text(struct json_object *out, const struct cbs_page *pages,
				    size_t count)
{
	static const char *const encodings[] = {
		[SMS_GSM7] = "gsm7", [SMS_8BIT] = "8bit", [SMS_UCS2] = "ucs2"
	};
	char text[CBS_PAGES_MAX * CBS_TEXT_SIZE], language[3], *end = text;

	report_int(out, "dcs", pages->coding);
	report_string(out, "encoding", encodings[cbs_encoding(pages)]);
	describe_text(out, "language", cbs_language(pages, language));
	if (count == 1)
		report_int(out, "page", pages->page);
	report_int(out, "pages", pages->pages);
	for (size_t i = 0; i < count; i++) {
		if (i && pages[i].page != pages[i - 1].page + 1)
			end = stpcpy(end, "[...]");
		end += cbs_text(&pages[i], end);
	}
	report_string(out, "text", text);
}

void describe_broadcast(struct json_object *out, const struct cbs_page *pages, size_t count)
{
	report_int(out, "serial", pages->serial);
	report_int(out, "scope", cbs_scope(pages));
	report_int(out, "code", cbs_code(pages));
	report_int(out, "update", cbs_update(pages));
	report_int(out, "message_id", pages->id);
	describe_text(out, "warning", cbs_warning(pages) ?: "");
	if (pages->primary) {
		report_bool(out, "primary", true);
		report_bool(out, "alert", pages->bytes[4] & 1);
		report_bool(out, "popup", pages->bytes[5] & 0x80);
	} else {
		describe_broadcast_text(out, pages, count);
	}
}
