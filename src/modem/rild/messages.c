#include "modem/rild/messages.h"

#include "modem/ril_abi/numbers.h"

#define FIRST_EVENT RIL_EVENT_RADIO_STATE_CHANGED

#define REQUEST(name, in, out) [RIL_##name] = { #name, payload_read_##in, payload_write_##out }
#define EVENT(name, out) [RIL_EVENT_##name - FIRST_EVENT] = { #name, NULL, payload_write_##out }
#define URGENT(name, out) \
	[RIL_EVENT_##name - FIRST_EVENT] = { #name, NULL, payload_write_##out, true }

static const struct ril_message requests[] = {
	REQUEST(GET_SIM_STATUS, nothing, card_status),
	REQUEST(ENTER_SIM_PIN, strings, integers),
	REQUEST(ENTER_SIM_PUK, strings, integers),
	REQUEST(ENTER_SIM_PIN2, strings, integers),
	REQUEST(ENTER_SIM_PUK2, strings, integers),
	REQUEST(CHANGE_SIM_PIN, strings, integers),
	REQUEST(CHANGE_SIM_PIN2, strings, integers),
	REQUEST(ENTER_NETWORK_DEPERSONALIZATION, strings, integers),
	REQUEST(GET_CURRENT_CALLS, nothing, calls),
	REQUEST(DIAL, dial, nothing),
	REQUEST(GET_IMSI, strings, string),
	REQUEST(HANGUP, integers, nothing),
	REQUEST(HANGUP_WAITING_OR_BACKGROUND, nothing, nothing),
	REQUEST(HANGUP_FOREGROUND_RESUME_BACKGROUND, nothing, nothing),
	REQUEST(SWITCH_WAITING_OR_HOLDING_AND_ACTIVE, nothing, nothing),
	REQUEST(CONFERENCE, nothing, nothing),
	REQUEST(UDUB, nothing, nothing),
	REQUEST(LAST_CALL_FAIL_CAUSE, nothing, fail_cause),
	REQUEST(SIGNAL_STRENGTH, nothing, signal),
	REQUEST(VOICE_REGISTRATION_STATE, nothing, strings),
	REQUEST(DATA_REGISTRATION_STATE, nothing, strings),
	REQUEST(OPERATOR, nothing, strings),
	REQUEST(RADIO_POWER, integers, nothing),
	REQUEST(DTMF, string, nothing),
	REQUEST(SEND_SMS, strings, sms_response),
	REQUEST(SEND_SMS_EXPECT_MORE, strings, sms_response),
	REQUEST(SETUP_DATA_CALL, strings, data_calls),
	REQUEST(SIM_IO, sim_io, sim_io_response),
	REQUEST(SEND_USSD, string, nothing),
	REQUEST(CANCEL_USSD, nothing, nothing),
	REQUEST(GET_CLIR, nothing, integers),
	REQUEST(SET_CLIR, integers, nothing),
	REQUEST(QUERY_CALL_FORWARD_STATUS, forwarding, forwardings),
	REQUEST(SET_CALL_FORWARD, forwarding, nothing),
	REQUEST(QUERY_CALL_WAITING, integers, integers),
	REQUEST(SET_CALL_WAITING, integers, nothing),
	REQUEST(SMS_ACKNOWLEDGE, integers, nothing),
	REQUEST(GET_IMEI, nothing, string),
	REQUEST(GET_IMEISV, nothing, string),
	REQUEST(ANSWER, nothing, nothing),
	REQUEST(DEACTIVATE_DATA_CALL, strings, nothing),
	REQUEST(QUERY_FACILITY_LOCK, strings, integers),
	REQUEST(SET_FACILITY_LOCK, strings, integers),
	REQUEST(CHANGE_BARRING_PASSWORD, strings, nothing),
	REQUEST(QUERY_NETWORK_SELECTION_MODE, nothing, integers),
	REQUEST(SET_NETWORK_SELECTION_AUTOMATIC, nothing, nothing),
	REQUEST(SET_NETWORK_SELECTION_MANUAL, string, nothing),
	REQUEST(QUERY_AVAILABLE_NETWORKS, nothing, strings),
	REQUEST(DTMF_START, string, nothing),
	REQUEST(DTMF_STOP, nothing, nothing),
	REQUEST(BASEBAND_VERSION, nothing, string),
	REQUEST(SEPARATE_CONNECTION, integers, nothing),
	REQUEST(SET_MUTE, integers, nothing),
	REQUEST(GET_MUTE, nothing, integers),
	REQUEST(QUERY_CLIP, nothing, integers),
	REQUEST(LAST_DATA_CALL_FAIL_CAUSE, nothing, integers),
	REQUEST(DATA_CALL_LIST, nothing, data_calls),
	REQUEST(RESET_RADIO, nothing, nothing),
	REQUEST(OEM_HOOK_RAW, bytes, bytes),
	REQUEST(OEM_HOOK_STRINGS, strings, strings),
	REQUEST(SCREEN_STATE, integers, nothing),
	REQUEST(SET_SUPP_SVC_NOTIFICATION, integers, nothing),
	REQUEST(WRITE_SMS_TO_SIM, stored_sms, integers),
	REQUEST(DELETE_SMS_ON_SIM, integers, nothing),
	REQUEST(SET_BAND_MODE, integers, nothing),
	REQUEST(QUERY_AVAILABLE_BAND_MODE, nothing, integers),
	REQUEST(STK_GET_PROFILE, nothing, string),
	REQUEST(STK_SET_PROFILE, string, nothing),
	REQUEST(STK_SEND_ENVELOPE_COMMAND, string, string),
	REQUEST(STK_SEND_TERMINAL_RESPONSE, string, nothing),
	REQUEST(STK_HANDLE_CALL_SETUP, integers, nothing),
	REQUEST(EXPLICIT_CALL_TRANSFER, nothing, nothing),
	REQUEST(SET_PREFERRED_NETWORK_TYPE, integers, nothing),
	REQUEST(GET_PREFERRED_NETWORK_TYPE, nothing, integers),
	REQUEST(SET_LOCATION_UPDATES, integers, nothing),
	REQUEST(SET_TTY_MODE, integers, nothing),
	REQUEST(QUERY_TTY_MODE, nothing, integers),
	REQUEST(GSM_GET_BROADCAST_SMS_CONFIG, nothing, broadcast_ranges),
	REQUEST(GSM_SET_BROADCAST_SMS_CONFIG, broadcast_ranges, nothing),
	REQUEST(GSM_SMS_BROADCAST_ACTIVATION, integers, nothing),
	REQUEST(DEVICE_IDENTITY, nothing, strings),
	REQUEST(EXIT_EMERGENCY_CALLBACK_MODE, nothing, nothing),
	REQUEST(GET_SMSC_ADDRESS, nothing, string),
	REQUEST(SET_SMSC_ADDRESS, string, nothing),
	REQUEST(REPORT_SMS_MEMORY_STATUS, integers, nothing),
	REQUEST(REPORT_STK_SERVICE_IS_RUNNING, nothing, nothing),
	REQUEST(ISIM_AUTHENTICATION, string, string),
	REQUEST(ACKNOWLEDGE_SMS_WITH_PDU, strings, nothing),
	REQUEST(STK_SEND_ENVELOPE_WITH_STATUS, string, sim_io_response),
	REQUEST(VOICE_RADIO_TECH, nothing, integers),
	REQUEST(SET_INITIAL_ATTACH_APN, attach_apn, nothing),
	REQUEST(IMS_REGISTRATION_STATE, nothing, integers),
	REQUEST(SIM_TRANSMIT_APDU_BASIC, apdu, sim_io_response),
	REQUEST(SIM_OPEN_CHANNEL, string, integers),
	REQUEST(SIM_CLOSE_CHANNEL, integers, nothing),
	REQUEST(SIM_TRANSMIT_APDU_CHANNEL, apdu, sim_io_response),
	REQUEST(ALLOW_DATA, integers, nothing),
	REQUEST(SHUTDOWN, nothing, nothing),
};

static const struct ril_message events[] = {
	EVENT(RADIO_STATE_CHANGED, integer),
	URGENT(CALL_STATE_CHANGED, nothing),
	EVENT(NETWORK_STATE_CHANGED, nothing),
	URGENT(NEW_SMS, string),
	URGENT(NEW_SMS_STATUS_REPORT, string),
	URGENT(NEW_SMS_ON_SIM, integers),
	URGENT(ON_USSD, strings),
	EVENT(NITZ_TIME_RECEIVED, network_time),
	EVENT(SIGNAL_STRENGTH, signal),
	EVENT(DATA_CALL_LIST_CHANGED, data_calls),
	EVENT(SUPP_SVC_NOTIFICATION, service_notice),
	EVENT(STK_SESSION_END, nothing),
	EVENT(STK_PROACTIVE_COMMAND, string),
	EVENT(STK_EVENT_NOTIFY, string),
	EVENT(STK_CALL_SETUP, integers),
	URGENT(SIM_SMS_STORAGE_FULL, nothing),
	URGENT(CALL_RING, nothing),
	EVENT(SIM_STATUS_CHANGED, nothing),
	URGENT(NEW_BROADCAST_SMS, bytes),
	EVENT(RESTRICTED_STATE_CHANGED, integers),
	EVENT(ENTER_EMERGENCY_CALLBACK_MODE, nothing),
	EVENT(OEM_HOOK_RAW, bytes),
	EVENT(RINGBACK_TONE, integers),
	EVENT(RESEND_INCALL_MUTE, nothing),
	EVENT(EXIT_EMERGENCY_CALLBACK_MODE, nothing),
	EVENT(CONNECTED, integers),
	EVENT(VOICE_RADIO_TECH_CHANGED, integers),
	EVENT(IMS_NETWORK_STATE_CHANGED, nothing),
};

static const struct ril_message *find(const struct ril_message *table, size_t count, size_t index)
{
	return index < count && table[index].name ? &table[index] : NULL;
}

const struct ril_message *ril_request_find(int number)
{
	return find(requests, ARRAY_SIZE(requests), (size_t)number);
}

const struct ril_message *ril_event_find(int number)
{
	return find(events, ARRAY_SIZE(events), (size_t)number - FIRST_EVENT);
}
