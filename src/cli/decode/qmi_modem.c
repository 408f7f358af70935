/* Teaches `handset decode qmi` the QMUX framing and the names of the modem's services. */
#include "cli/decode/qmi_fields.h"
#include "cli/decode/qmi_services.h"
#include "modem/drivers/qmi/data.h"
#include "modem/drivers/qmi/faults.h"
#include "modem/drivers/qmi/numbers.h"
#include "modem/drivers/qmi/service_numbers.h"
#include "qmi/qmux.h"

#define TLV_NAMES_MAX 9

/* The kinds of message in which a TLV has that name. */
enum {
	Q = 1 << QMI_REQUEST,
	R = 1 << QMI_RESPONSE,
	I = 1 << QMI_INDICATION
};

struct message_name {
	uint8_t service;
	uint16_t id;
	const char *name;
	struct {
		uint8_t kinds, type;
		const char *name;
	} tlvs[TLV_NAMES_MAX];
};

/* clang-format off */
#define SESSION { Q, UIM_TLV_SESSION, "session" }
#define ACCESS SESSION, { Q, UIM_TLV_FILE, "file" }, { Q, UIM_TLV_RANGE, "range" }, \
	{ R, UIM_TLV_STATUS_WORDS, "status_words" }, { R, UIM_TLV_CONTENT, "content" }
#define CODE SESSION, { Q, UIM_TLV_PIN, "pin" }, { R, UIM_TLV_TRIES, "tries" }
#define SIGNAL { R | I, NAS_TLV_SIGNAL_GSM, "gsm" }, { R | I, NAS_TLV_SIGNAL_UMTS, "umts" }, \
	{ R | I, NAS_TLV_SIGNAL_LTE, "lte" }
#define FORMAT { Q | R, WDA_TLV_LINK, "link" }, { Q | R, WDA_TLV_UPLINK, "uplink" }, \
	{ Q | R, WDA_TLV_DOWNLINK, "downlink" }, { Q | R, WDA_TLV_DATAGRAMS, "max_datagrams" }, \
	{ Q | R, WDA_TLV_BYTES, "max_size" }
#define IMS_SERVICES { R | I, IMSA_TLV_SMS, "sms" }, { R | I, IMSA_TLV_VOICE, "voice" }
#define SWITCHES { Q | R, IMS_TLV_ENABLED, "ims" }, { Q | R, IMS_TLV_SMS, "sms" }

static const struct message_name names[] = {
	{ QMUX_CONTROL, 0x21, "get_versions", { { R, 0x01, "services" } } },
	{ QMUX_CONTROL, QMUX_ALLOCATE, "allocate_client", { { Q | R, QMUX_TLV_CLIENT, "client" } } },
	{ QMUX_CONTROL, QMUX_RELEASE, "release_client", { { Q | R, QMUX_TLV_CLIENT, "client" } } },
	{ QMUX_CONTROL, QMUX_SYNC, "sync" },

	{ QMI_DMS, DMS_EVENTS, "events", { { Q | I, DMS_TLV_EVENT_MODE, "mode" } } },
	{ QMI_DMS, DMS_GET_MANUFACTURER, "get_manufacturer", { { R, DMS_TLV_TEXT, "manufacturer" } } },
	{ QMI_DMS, DMS_GET_MODEL, "get_model", { { R, DMS_TLV_TEXT, "model" } } },
	{ QMI_DMS, DMS_GET_REVISION, "get_revision", { { R, DMS_TLV_TEXT, "revision" } } },
	{ QMI_DMS, DMS_GET_IDS, "get_ids",
	  { { R, DMS_TLV_IMEI, "imei" }, { R, DMS_TLV_IMEISV, "software_version" } } },
	{ QMI_DMS, 0x28, "verify_pin" },
	{ QMI_DMS, 0x2B, "get_pin_status" },
	{ QMI_DMS, DMS_GET_MODE, "get_operating_mode", { { R, DMS_TLV_MODE, "mode" } } },
	{ QMI_DMS, DMS_SET_MODE, "set_operating_mode", { { Q, DMS_TLV_MODE, "mode" } } },
	{ QMI_DMS, 0x3C, "get_iccid" },
	{ QMI_DMS, 0x43, "get_imsi" },

	{ QMI_UIM, UIM_READ_BINARY, "read_binary", { ACCESS } },
	{ QMI_UIM, UIM_READ_RECORD, "read_record", { ACCESS } },
	{ QMI_UIM, UIM_WRITE_BINARY, "write_binary", { ACCESS } },
	{ QMI_UIM, UIM_WRITE_RECORD, "write_record", { ACCESS } },
	{ QMI_UIM, UIM_GET_ATTRIBUTES, "get_file_attributes", { ACCESS } },
	{ QMI_UIM, UIM_PROTECT_PIN, "set_pin_protection", { CODE } },
	{ QMI_UIM, UIM_VERIFY_PIN, "verify_pin", { CODE } },
	{ QMI_UIM, UIM_UNBLOCK_PIN, "unblock_pin", { CODE } },
	{ QMI_UIM, UIM_CHANGE_PIN, "change_pin", { CODE } },
	{ QMI_UIM, UIM_SUBSCRIBE, "subscribe", { { Q, UIM_TLV_EVENT_MASK, "events" } } },
	{ QMI_UIM, UIM_GET_CARDS, "get_card_status", { { R, UIM_TLV_CARDS, "cards" } } },
	{ QMI_UIM, UIM_CARDS_CHANGED, "card_status", { { I, UIM_TLV_CARDS, "cards" } } },
	{ QMI_UIM, UIM_PROVISION, "change_provisioning_session",
	  { { Q, UIM_TLV_ACTIVATE, "session" }, { Q, UIM_TLV_APPLICATION, "application" } } },

	{ QMI_NAS, NAS_ABORT, "abort", { { Q, NAS_TLV_TRANSACTION, "transaction" } } },
	{ QMI_NAS, NAS_SUBSCRIBE, "subscribe",
	  { { Q, NAS_TLV_WANT_SERVING, "serving_system" }, { Q, NAS_TLV_WANT_TIME, "time" },
	    { Q, NAS_TLV_WANT_SIGNAL, "signal" } } },
	{ QMI_NAS, NAS_GET_STRENGTH, "get_signal_strength", { { R, NAS_TLV_STRENGTH, "strength" } } },
	{ QMI_NAS, NAS_SCAN, "scan",
	  { { R, NAS_TLV_NETWORKS, "networks" }, { R, NAS_TLV_NETWORK_RADIOS, "radios" },
	    { R, NAS_TLV_NETWORK_DIGITS, "mnc_digits" } } },
	{ QMI_NAS, NAS_REGISTER, "register",
	  { { Q, NAS_TLV_ACTION, "action" }, { Q, NAS_TLV_MANUAL, "network" },
	    { Q, NAS_TLV_MANUAL_DIGITS, "mnc_digits" } } },
	{ QMI_NAS, 0x23, "attach" },
	{ QMI_NAS, NAS_SERVING, "serving_system",
	  { { R | I, NAS_TLV_SERVING, "serving_system" }, { R | I, NAS_TLV_ROAMING, "roaming" },
	    { R | I, NAS_TLV_BEARERS, "bearers" }, { R | I, NAS_TLV_OPERATOR, "operator" },
	    { R, NAS_TLV_AREA, "area" }, { R, NAS_TLV_CELL, "cell" },
	    { I, NAS_TLV_AREA + 1, "area" }, { I, NAS_TLV_CELL + 1, "cell" },
	    { R, NAS_TLV_TRACKING_AREA, "tracking_area" } } },
	{ QMI_NAS, NAS_SET_PREFERENCE, "set_selection_preference", { { Q, NAS_TLV_MODES, "modes" } } },
	{ QMI_NAS, NAS_GET_PREFERENCE, "get_selection_preference",
	  { { R, NAS_TLV_MODES, "modes" }, { R, NAS_TLV_SELECTION, "selection" } } },
	{ QMI_NAS, 0x39, "get_operator_name" },
	{ QMI_NAS, NAS_GET_NAME, "get_plmn_name", { { R, NAS_TLV_NAMES, "names" } } },
	{ QMI_NAS, NAS_TIME, "network_time",
	  { { I, NAS_TLV_TIME, "time" }, { I, NAS_TLV_ZONE, "zone" }, { I, NAS_TLV_SUMMER, "dst" } } },
	{ QMI_NAS, 0x4D, "get_system_info" },
	{ QMI_NAS, 0x4E, "system_info" },
	{ QMI_NAS, NAS_GET_SIGNAL, "get_signal_info", { SIGNAL } },
	{ QMI_NAS, NAS_CONFIGURE_SIGNAL, "configure_signal_info",
	  { { Q, NAS_TLV_THRESHOLDS, "thresholds" } } },
	{ QMI_NAS, NAS_SIGNAL, "signal_info", { SIGNAL } },

	{ QMI_VOICE, VOICE_SUBSCRIBE, "subscribe",
	  { { Q, VOICE_TLV_WANT_NOTICES, "notices" }, { Q, VOICE_TLV_WANT_CALLS, "calls" },
	    { Q, VOICE_TLV_WANT_USSD, "ussd" } } },
	{ QMI_VOICE, VOICE_DIAL, "dial",
	  { { Q, VOICE_TLV_NUMBER, "number" }, { Q, VOICE_TLV_CALL_TYPE, "type" },
	    { Q, VOICE_TLV_CALLER_ID, "caller_id" }, { R, 0x10, "call" } } },
	{ QMI_VOICE, VOICE_END, "end_call", { { Q, VOICE_TLV_CALL, "call" } } },
	{ QMI_VOICE, VOICE_ANSWER, "answer", { { Q, VOICE_TLV_CALL, "call" } } },
	{ QMI_VOICE, 0x28, "burst_dtmf" },
	{ QMI_VOICE, VOICE_START_DTMF, "start_dtmf", { { Q, VOICE_TLV_TONE, "tone" } } },
	{ QMI_VOICE, VOICE_STOP_DTMF, "stop_dtmf", { { Q, VOICE_TLV_CALL, "call" } } },
	{ QMI_VOICE, VOICE_CALLS_CHANGED, "all_call_status",
	  { { I, VOICE_TLV_CHANGED_CALLS, "calls" }, { I, VOICE_TLV_CHANGED_NUMBERS, "numbers" },
	    { I, VOICE_TLV_END_REASONS, "end_reasons" } } },
	{ QMI_VOICE, VOICE_GET_CALLS, "get_all_calls",
	  { { R, VOICE_TLV_CALLS, "calls" }, { R, VOICE_TLV_NUMBERS, "numbers" },
	    { R, VOICE_TLV_NAMES, "names" } } },
	{ QMI_VOICE, VOICE_MANAGE, "manage_calls",
	  { { Q, VOICE_TLV_OPERATION, "operation" }, { Q, VOICE_TLV_MANAGED_CALL, "call" } } },
	{ QMI_VOICE, VOICE_NOTICE, "service_notice", { { I, VOICE_TLV_NOTICE, "notice" } } },
	{ QMI_VOICE, VOICE_SET_SERVICE, "set_service",
	  { { Q, VOICE_TLV_SERVICE, "service" }, { Q, VOICE_TLV_CLASS, "class" },
	    { Q, VOICE_TLV_PASSWORD, "password" }, { Q, VOICE_TLV_FORWARD_TO, "number" },
	    { Q, VOICE_TLV_SECONDS, "seconds" } } },
	{ QMI_VOICE, VOICE_GET_WAITING, "get_call_waiting", { { Q | R, VOICE_TLV_CLASS, "class" } } },
	{ QMI_VOICE, VOICE_GET_BARRING, "get_call_barring",
	  { { Q, VOICE_TLV_REASON, "reason" }, { Q | R, VOICE_TLV_CLASS, "class" } } },
	{ QMI_VOICE, VOICE_GET_CALLER_ID, "get_clir", { { R, VOICE_TLV_PROVISION, "status" } } },
	{ QMI_VOICE, VOICE_GET_FORWARDING, "get_call_forwarding",
	  { { Q, VOICE_TLV_REASON, "reason" }, { R, VOICE_TLV_FORWARDINGS, "rules" } } },
	{ QMI_VOICE, VOICE_ORIGINATE_USSD, "start_ussd", { { Q, VOICE_TLV_USSD, "text" } } },
	{ QMI_VOICE, VOICE_ANSWER_USSD, "answer_ussd", { { Q, VOICE_TLV_USSD, "text" } } },
	{ QMI_VOICE, VOICE_CANCEL_USSD, "cancel_ussd" },
	{ QMI_VOICE, VOICE_USSD_RELEASED, "ussd_released" },
	{ QMI_VOICE, VOICE_USSD, "ussd",
	  { { I, VOICE_TLV_USSD_ACTION, "action" }, { I, VOICE_TLV_USSD_TEXT, "text" },
	    { I, VOICE_TLV_USSD_UTF16, "utf16" } } },
	{ QMI_VOICE, VOICE_START_USSD, "start_ussd_no_wait",
	  { { Q, VOICE_TLV_USSD, "text" }, { I, VOICE_TLV_USSD_ERROR, "error" },
	    { I, VOICE_TLV_RESULT_TEXT, "text" }, { I, VOICE_TLV_RESULT_UTF16, "utf16" } } },

	{ QMI_WMS, WMS_EVENTS, "events",
	  { { Q, WMS_TLV_WANT_MESSAGES, "messages" }, { I, WMS_TLV_STORED, "stored" },
	    { I, WMS_TLV_DIRECT, "message" }, { I, WMS_TLV_ETWS, "etws" },
	    { I, WMS_TLV_CAME_OVER_IMS, "on_ims" } } },
	{ QMI_WMS, WMS_SEND, "send",
	  { { Q, WMS_TLV_MESSAGE, "message" }, { Q, WMS_TLV_KEEP_LINK, "keep_link" },
	    { R, WMS_TLV_REFERENCE, "reference" }, { R, WMS_TLV_FAILURE_KIND, "failure_kind" } } },
	{ QMI_WMS, WMS_READ, "read", { { Q, WMS_TLV_SLOT, "slot" }, { R, WMS_TLV_CONTENT, "message" } } },
	{ QMI_WMS, WMS_DELETE, "delete",
	  { { Q, WMS_TLV_STORAGE, "storage" }, { Q, WMS_TLV_INDEX, "index" } } },
	{ QMI_WMS, WMS_LIST, "list", { { Q, WMS_TLV_STORAGE, "storage" }, { R, WMS_TLV_SLOTS, "slots" } } },
	{ QMI_WMS, WMS_SET_ROUTES, "set_routes",
	  { { Q, WMS_TLV_ROUTES, "routes" }, { Q, WMS_TLV_DIRECT_REPORTS, "direct_reports" } } },
	{ QMI_WMS, WMS_GET_SMSC, "get_smsc", { { R, WMS_TLV_SMSC, "smsc" } } },
	{ QMI_WMS, WMS_SET_SMSC, "set_smsc", { { Q, WMS_TLV_NEW_SMSC, "smsc" } } },
	{ QMI_WMS, WMS_ACKNOWLEDGE, "acknowledge",
	  { { Q, WMS_TLV_VERDICT, "verdict" }, { Q, WMS_TLV_CAUSES, "causes" } } },
	{ QMI_WMS, WMS_ACTIVATE_BROADCASTS, "activate_broadcasts",
	  { { Q, WMS_TLV_ACTIVATION, "activation" } } },
	{ QMI_WMS, WMS_SET_BROADCASTS, "set_broadcasts", { { Q, WMS_TLV_BROADCAST_IDS, "ids" } } },
	{ QMI_WMS, WMS_GET_BROADCASTS, "get_broadcasts", { { R, WMS_TLV_BROADCAST_IDS, "ids" } } },
	{ QMI_WMS, WMS_FULL, "storage_full" },

	{ QMI_WDS, WDS_START, "start_network",
	  { { Q, WDS_TLV_APN, "apn" }, { Q, WDS_TLV_AUTHENTICATION, "authentication" },
	    { Q, WDS_TLV_USER, "user" }, { Q, WDS_TLV_PASSWORD, "password" },
	    { Q, WDS_TLV_START_FAMILY, "family" }, { R, WDS_TLV_HANDLE, "handle" },
	    { R, WDS_TLV_END_DETAIL, "end_reason" } } },
	{ QMI_WDS, WDS_STOP, "stop_network", { { Q, WDS_TLV_HANDLE, "handle" } } },
	{ QMI_WDS, WDS_STATUS, "packet_status",
	  { { R | I, WDS_TLV_STATUS, "status" }, { I, WDS_TLV_END_DETAIL, "end_reason" } } },
	{ QMI_WDS, WDS_GET_SETTINGS, "get_settings",
	  { { Q, WDS_TLV_WANTED, "wanted" }, { R, WDS_TLV_DNS, "dns" },
	    { R, WDS_TLV_ADDRESS, "address" }, { R, WDS_TLV_GATEWAY, "gateway" },
	    { R, WDS_TLV_NETMASK, "netmask" }, { R, WDS_TLV_ADDRESS_6, "address_6" },
	    { R, WDS_TLV_GATEWAY_6, "gateway_6" }, { R, WDS_TLV_DNS_6, "dns_6" },
	    { R, WDS_TLV_MTU, "mtu" } } },
	{ QMI_WDS, WDS_SET_FAMILY, "set_ip_family", { { Q, WDS_TLV_FAMILY, "family" } } },

	{ QMUX_CONTROL, 0x26, "set_data_format" },
	{ QMI_WDA, WDA_SET_FORMAT, "set_data_format", { FORMAT, { Q, WDA_TLV_ENDPOINT, "endpoint" } } },
	{ QMI_WDA, WDA_GET_FORMAT, "get_data_format", { FORMAT, { Q, 0x10, "endpoint" } } },

	{ QMI_UIM, UIM_OPEN_CHANNEL, "open_logical_channel",
	  { { Q, UIM_TLV_SLOT, "slot" }, { Q, UIM_TLV_CHANNEL_ID, "application" },
	    { R, UIM_TLV_CHANNEL, "channel" }, { R, UIM_TLV_SELECT_STATUS, "status_words" },
	    { R, UIM_TLV_SELECT_RESPONSE, "response" } } },
	{ QMI_UIM, UIM_SEND_APDU, "send_apdu",
	  { { Q, UIM_TLV_SLOT, "slot" }, { Q, UIM_TLV_APDU, "apdu" }, { Q, UIM_TLV_CHANNEL, "channel" },
	    { R, UIM_TLV_APDU_RESPONSE, "response" } } },
	{ QMI_UIM, UIM_CLOSE_CHANNEL, "close_logical_channel",
	  { { Q, UIM_TLV_SLOT, "slot" }, { Q, UIM_TLV_CLOSED_CHANNEL, "channel" } } },
	{ QMI_UIM, UIM_WATCH_REFRESH, "register_refresh", { SESSION } },
	{ QMI_UIM, UIM_REFRESH, "refresh", { { I, UIM_TLV_REFRESH, "event" } } },
	{ QMI_UIM, UIM_END_REFRESH, "complete_refresh", { SESSION } },
	{ QMI_NAS, NAS_GET_CELLS, "get_cells",
	  { { R, NAS_TLV_GSM_CELLS, "gsm" }, { R, NAS_TLV_UMTS_CELLS, "umts" },
	    { R, NAS_TLV_LTE_CELLS, "lte" }, { R, NAS_TLV_LTE_CARRIERS, "lte_carriers" },
	    { R, NAS_TLV_UMTS_ID, "umts_id" }, { R, NAS_TLV_LTE_ADVANCE, "timing_advance" },
	    { R, NAS_TLV_NR_CHANNEL, "nr_arfcn" }, { R, NAS_TLV_NR_CELL, "nr" } } },
	{ QMI_WMS, WMS_SUBSCRIBE, "subscribe", { { Q, WMS_TLV_WANT_TRANSPORT, "transport" } } },
	{ QMI_WMS, WMS_GET_TRANSPORT, "get_transport", { { R, WMS_TLV_TRANSPORT, "state" } } },
	{ QMI_WMS, WMS_TRANSPORT, "transport", { { I, WMS_TLV_NEW_TRANSPORT, "state" } } },

	{ QMI_CAT, CAT_EVENTS, "events",
	  { { Q | R, CAT_TLV_EVENT_MASK, "mask" }, { I, CAT_TLV_END, "end" },
	    { I, CAT_TLV_WANTS, "wants" } } },
	{ QMI_CAT, CAT_RESPOND, "respond", { { Q, CAT_TLV_RESPONSE, "response" } } },
	{ QMI_CAT, CAT_ENVELOPE, "envelope",
	  { { Q, CAT_TLV_ENVELOPE, "envelope" }, { R, CAT_TLV_CARD_ANSWER, "response" } } },
	{ QMI_CAT, CAT_CONFIRM, "confirm", { { Q, CAT_TLV_AGREED, "agreed" } } },
	{ QMI_CAT, CAT_GET_MODE, "get_mode", { { R, CAT_TLV_MODE, "mode" } } },

	{ QMI_IMSA, IMSA_GET_REGISTRATION, "get_registration", { { R, IMSA_TLV_STATE, "state" } } },
	{ QMI_IMSA, IMSA_GET_SERVICES, "get_services", { IMS_SERVICES } },
	{ QMI_IMSA, IMSA_SUBSCRIBE, "subscribe" },
	{ QMI_IMSA, IMSA_REGISTRATION, "registration", { { I, IMSA_TLV_NEW_STATE, "state" } } },
	{ QMI_IMSA, IMSA_SERVICES, "services", { IMS_SERVICES } },
	{ QMI_IMSA, IMSA_BIND, "bind" },
	{ QMI_IMS, IMS_SET_SERVICES, "set_services", { { Q, IMS_TLV_NEW_VOLTE, "volte" }, SWITCHES } },
	{ QMI_IMS, IMS_GET_SERVICES, "get_services", { { R, IMS_TLV_VOLTE, "volte" }, SWITCHES } },
	{ QMI_IMS, IMS_BIND, "bind" },
};
/* clang-format on */

static const struct message_name *find(uint8_t service, const struct qmi_message *message)
{
	static const struct message_name unknown;

	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		if (names[i].service == service && names[i].id == message->id)
			return &names[i];
	}
	return &unknown;
}

static const char *tlv_name(uint8_t service, const struct qmi_message *message, uint8_t type)
{
	const struct message_name *known = find(service, message);

	for (size_t i = 0; i < TLV_NAMES_MAX; i++) {
		if (known->tlvs[i].type == type && known->tlvs[i].kinds & 1 << message->kind)
			return known->tlvs[i].name;
	}
	return message->kind == QMI_RESPONSE && type == QMI_TLV_RESULT ? "result" : NULL;
}

static int describe(uint8_t service, const struct qmi_message *message, struct json_object *out)
{
	const char *name =
		message->kind == QMI_RESPONSE ? qmi_fault_name(qmi_result(message)) : NULL;

	if (name)
		report_string(out, "error_name", name);
	qmi_report_fields(service, message, out);
	return 0;
}

#define LOOK_UPS(prefix, number)                                                               \
	static const char *prefix##_message(const struct qmi_message *message)                 \
	{                                                                                      \
		return find(number, message)->name;                                            \
	}                                                                                      \
	static const char *prefix##_tlv(const struct qmi_message *message, uint8_t type)       \
	{                                                                                      \
		return tlv_name(number, message, type);                                        \
	}                                                                                      \
	static int prefix##_fields(const struct qmi_message *message, struct json_object *out, \
				   const char **cause)                                         \
	{                                                                                      \
		return describe(number, message, out);                                         \
	}

LOOK_UPS(ctl, QMUX_CONTROL)
LOOK_UPS(wds, QMI_WDS)
LOOK_UPS(dms, QMI_DMS)
LOOK_UPS(nas, QMI_NAS)
LOOK_UPS(wms, QMI_WMS)
LOOK_UPS(voice, QMI_VOICE)
LOOK_UPS(uim, QMI_UIM)
LOOK_UPS(cat, QMI_CAT)
LOOK_UPS(ims, QMI_IMS)
LOOK_UPS(wda, QMI_WDA)
LOOK_UPS(imsa, QMI_IMSA)

static const struct qmi_service_decoder services[] = {
	{ QMUX_CONTROL, "ctl", ctl_message, ctl_tlv, ctl_fields },
	{ QMI_WDS, "wds", wds_message, wds_tlv, wds_fields },
	{ QMI_DMS, "dms", dms_message, dms_tlv, dms_fields },
	{ QMI_NAS, "nas", nas_message, nas_tlv, nas_fields },
	{ QMI_WMS, "wms", wms_message, wms_tlv, wms_fields },
	{ QMI_VOICE, "voice", voice_message, voice_tlv, voice_fields },
	{ QMI_UIM, "uim", uim_message, uim_tlv, uim_fields },
	{ QMI_CAT, "cat", cat_message, cat_tlv, cat_fields },
	{ QMI_IMS, "ims", ims_message, ims_tlv, ims_fields },
	{ QMI_WDA, "wda", wda_message, wda_tlv, wda_fields },
	{ QMI_IMSA, "imsa", imsa_message, imsa_tlv, imsa_fields },
};

const struct qmi_service_table modem_service_table = { services, ARRAY_SIZE(services) };

int qmux_report(const uint8_t *bytes, size_t length, struct json_object *out, const char **cause)
{
	struct qmux_frame frame;
	int result = qmux_parse(bytes, length, &frame, cause);

	if (result < 0)
		return result;
	report_string(out, "from", frame.from_modem ? "modem" : "host");
	report_uint(out, "client", frame.client);
	return qmi_report(frame.service, &frame.message, out, cause);
}
