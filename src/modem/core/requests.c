/* The table of requests, and what may reach a driver. No message repeats the input: it may be a
 * PIN. */
#include <string.h>

#include "base/utf8.h"
#include "modem/codec/ussd.h"
#include "modem/core/internal.h"
#include "modem/core/values.h"

#define DIGITS "0123456789"
#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define CALL_ID_MAX 255
#define DATA_ID_MAX 255
#define TPDU_MIN 7
#define TPDU_MAX 164

/* These take arrays, since a front end may have left the terminator out. */
#define MADE_OF(text, set, min, max) made_of(text, sizeof(text), set, min, max)
#define IS_NUMBER(text, extra, max) tidy_number(text, sizeof(text), DIGITS extra, max)
#define IS_LINE(text) is_line(text, sizeof(text))

static bool made_of(const char *text, size_t size, const char *set, size_t min, size_t max)
{
	size_t length = strnlen(text, size);

	return length < size && length >= min && length <= max && strspn(text, set) == length;
}

static bool is_line(const char *text, size_t size)
{
	if (strnlen(text, size) == size)
		return false;
	for (const char *at = text; *at; at++) {
		if ((uint8_t)*at < ' ' || *at == 0x7F)
			return false;
	}
	return utf8_valid(text);
}

static bool tidy_number(char *number, size_t size, const char *set, size_t max)
{
	char *out = number;

	if (strnlen(number, size) == size)
		return false;
	for (const char *in = number; *in; in++) {
		if (!strchr(" -.()", *in))
			*out++ = *in;
	}
	*out = '\0';
	return made_of(number + (*number == '+'), size - 1, set, 1, max);
}

static bool within(int value, int min, int max)
{
	return value >= min && value <= max;
}

static const char *unless(bool good, const char *fault)
{
	return good ? NULL : fault;
}

static const char *check_pin(union modem_arguments *in)
{
	return unless(MADE_OF(in->pin.code, DIGITS, 4, 8), "a PIN has 4 to 8 digits");
}

static const char *check_new_pin(union modem_arguments *in)
{
	if (!MADE_OF(in->pin.new_code, DIGITS, 4, 8))
		return "a PIN has 4 to 8 digits";
	return check_pin(in);
}

static const char *check_puk(union modem_arguments *in)
{
	return MADE_OF(in->pin.code, DIGITS, 8, 8) ? check_new_pin(in) : "a PUK has 8 digits";
}

static const char *check_lock(union modem_arguments *in)
{
	if (!MADE_OF(in->lock.facility, LETTERS DIGITS, 2, 2))
		return "a lock's name has two letters";
	if (!MADE_OF(in->lock.password, DIGITS, 0, 16))
		return "a lock's password has 4 to 16 digits";
	return within(in->lock.service_class, 0, 255) ? NULL : "a service class is 0 to 255";
}

static const char *check_new_lock(union modem_arguments *in)
{
	return check_lock(in)
		       ?: unless(strlen(in->lock.password) >= 4,
				 "a lock's password has 4 to 16 digits");
}

static const char *check_network_key(union modem_arguments *in)
{
	return unless(MADE_OF(in->pin.code, DIGITS, 4, 16), "a network's key has 4 to 16 digits");
}

/* The modem's command would take the name of a PIN too. */
static const char *check_barring_password(union modem_arguments *in)
{
	if (check_lock(in) || !strchr("AOI", in->lock.facility[0]))
		return "no such barring, or its password is not digits";
	return unless(MADE_OF(in->lock.password, DIGITS, 4, 4) &&
			      MADE_OF(in->lock.new_password, DIGITS, 4, 4),
		      "a barring password has 4 digits");
}

static const char *check_sim_io(union modem_arguments *in)
{
	if (!within(in->sim_io.command, 0, 255) || !within(in->sim_io.file, 0, 0xFFFF) ||
	    !within(in->sim_io.p1, 0, 255) || !within(in->sim_io.p2, 0, 255) ||
	    !within(in->sim_io.p3, 0, 256) || in->sim_io.length >= MODEM_SIM_DATA_MAX)
		return "a parameter of the SIM command is out of range";
	if (!MADE_OF(in->sim_io.path, DIGITS "abcdefABCDEF", 0, 20) || strlen(in->sim_io.path) % 4)
		return "a SIM path is groups of four hex digits";
	if (in->sim_io.pin2[0] && !MADE_OF(in->sim_io.pin2, DIGITS, 4, 8))
		return "a PIN has 4 to 8 digits";
	return NULL;
}

static const char *check_forwarding(union modem_arguments *in)
{
	return unless(within(in->forwarding.reason, 0, 5) &&
			      within(in->forwarding.service_class, 0, 255),
		      "unknown reason or service class for forwarding");
}

static const char *check_new_forwarding(union modem_arguments *in)
{
	struct modem_forwarding *rule = &in->forwarding;

	if (!within(rule->action, 0, 4) || rule->action == 2 || !within(rule->seconds, 0, 30))
		return "unknown action for forwarding, or more than 30 seconds";
	if ((rule->number[0] || rule->action == 3) && !IS_NUMBER(rule->number, "*#", 40))
		return "a number to forward to is up to 40 of 0-9 * #, after an optional +";
	return check_forwarding(in);
}

static const char *check_sms(union modem_arguments *in)
{
	const struct modem_pdu *pdu = &in->sms.pdu;

	if (!pdu->length || pdu->length > MODEM_PDU_MAX || pdu->bytes[0] > 11 ||
	    !within((int)pdu->length - 1 - pdu->bytes[0], TPDU_MIN, TPDU_MAX))
		return "the PDU is not an SMSC field and a TPDU of 7 to 164 octets";
	return NULL;
}

static const char *check_stored_sms(union modem_arguments *in)
{
	if (in->sms.status < MODEM_SMS_READ || in->sms.status > MODEM_SMS_SENT)
		return "no such status of a message";
	return check_sms(in);
}

static const char *check_ussd(union modem_arguments *in)
{
	uint8_t coding, octets[USSD_OCTETS_MAX];

	if (!IS_LINE(in->text) || !in->text[0])
		return "a USSD string is one line of text";
	if (ussd_encode(in->text, &coding, octets) < 0)
		return "a USSD string has up to 182 characters, or 80 outside the GSM alphabet";
	return NULL;
}

static const char *check_data(union modem_arguments *in)
{
	if (!MADE_OF(in->data.apn, LETTERS DIGITS ".-_", 0, 100))
		return "an APN is up to 100 letters, digits, dots, dashes and underscores";
	if (!IS_LINE(in->data.user) || !IS_LINE(in->data.password))
		return "a user name or password is one line of text";
	if (in->data.ip > MODEM_IP_V4V6 || in->data.authentication > MODEM_AUTHENTICATION_EITHER)
		return "unknown IP version or authentication";
	return NULL;
}

static const char *check_network(union modem_arguments *in)
{
	return unless(MADE_OF(in->text, DIGITS, 5, 6), "a network has 5 or 6 digits");
}

static const char *check_generations(union modem_arguments *in)
{
	return unless(within(in->number & ~MODEM_NO_5G, 1, in->number & MODEM_NO_5G ? 7 : 15),
		      "no such set of generations");
}

static const char *check_call_id(union modem_arguments *in)
{
	return unless(within(in->number, 1, CALL_ID_MAX), "a call's id is 1 to 255");
}

static const char *check_tone(union modem_arguments *in)
{
	return unless(MADE_OF(in->text, DIGITS "*#ABCD", 1, 1), "a tone is one of 0-9 * # A-D");
}

static const char *check_caller_id(union modem_arguments *in)
{
	return unless(within(in->number, 0, MODEM_CALLER_ID_SHOW), "no such caller id setting");
}

static const char *check_smsc(union modem_arguments *in)
{
	return unless(IS_NUMBER(in->text, "", 20),
		      "an SMSC is 1 to 20 digits, after an optional +");
}

static const char *check_slot(union modem_arguments *in)
{
	return unless(in->slot.storage <= MODEM_STORAGE_REPORTS, "no such storage");
}

static const char *check_data_id(union modem_arguments *in)
{
	return unless(within(in->number, 1, DATA_ID_MAX), "a data call's id is 1 to 255");
}

static const char *check_raw(union modem_arguments *in)
{
	return unless(in->raw.length && in->raw.length <= MODEM_RAW_MAX,
		      "the command is empty or too long");
}

static const char *check_dial(union modem_arguments *in)
{
	if (in->dial.caller_id > MODEM_CALLER_ID_SHOW)
		return "no such caller id setting";
	return unless(IS_NUMBER(in->dial.number, "*#+", 80),
		      "a phone number is 1 to 80 of 0-9 * # +");
}

static const char *check_broadcasts(union modem_arguments *in)
{
	if (in->broadcasts.count > MODEM_BROADCAST_RANGES_MAX)
		return "too many ranges of broadcast ids";
	for (size_t i = 0; i < in->broadcasts.count; i++) {
		if (in->broadcasts.ranges[i].first > in->broadcasts.ranges[i].last)
			return "a range of broadcast ids ends before it begins";
	}
	modem_broadcasts_merge(&in->broadcasts);
	return NULL;
}

static const char *check_sound(union modem_arguments *in)
{
	if (!within(in->sound.volume, MODEM_UNKNOWN, MODEM_VOLUME_MAX))
		return "a volume is 0 to 100";
	return unless(within(in->sound.route, MODEM_UNKNOWN, MODEM_SOUND_ROUTES - 1) &&
			      within(in->sound.mute, MODEM_UNKNOWN, 1),
		      "no such route of sound, or state of the microphone");
}

static const char *check_application(union modem_arguments *in)
{
	return unless(in->apdu.length <= MODEM_APPLICATION_ID_MAX,
		      "an application's id has up to 16 bytes");
}

static const char *check_apdu(union modem_arguments *in)
{
	const struct modem_apdu *apdu = &in->apdu;

	if (apdu->channel < 0)
		return "no such channel";
	if (apdu->length < 4 || apdu->length > MODEM_APDU_MAX)
		return "an APDU has 4 to 261 bytes";
	return unless(apdu->length <= 5 || within((int)apdu->length - 5 - apdu->bytes[4], 0, 1),
		      "the APDU's fifth byte is not the length of its data");
}

static const char *check_channel(union modem_arguments *in)
{
	return unless(in->number > 0, "no such channel");
}

static const char *check_toolkit(union modem_arguments *in)
{
	return unless(in->apdu.length >= 2 && in->apdu.length <= UINT8_MAX,
		      "a toolkit response or envelope has 2 to 255 bytes");
}

#define CONTROLS_CALL (MODEM_URGENT | MODEM_CHANGES_CALLS)
#define HANGS_UP (CONTROLS_CALL | MODEM_ENDS_CALL)

/* One row for each kind: what the core knows of it is here, and nowhere else. */
static const struct request_type {
	const char *name, *feature;
	const char *(*check)(union modem_arguments *in); /* NULL, or what is wrong */
	unsigned int properties;
} types[MODEM_REQUEST_KINDS] = {
	[MODEM_GET_MANUFACTURER] = { "get-manufacturer", "Identity" },
	[MODEM_GET_MODEL] = { "get-model", "Identity" },
	[MODEM_GET_REVISION] = { "get-revision", "Identity" },
	[MODEM_GET_IMEI] = { "get-imei", "Identity" },
	[MODEM_GET_IMEISV] = { "get-imeisv", "Identity" },
	[MODEM_SET_RADIO] = { "set-radio", "Radio power" },
	[MODEM_SET_SCREEN] = { "set-screen", "Screen off" },
	[MODEM_GET_SIM] = { "get-sim", "SIM state and PIN" },
	[MODEM_ENTER_PIN] = { "enter-pin", "SIM state and PIN", check_pin, MODEM_SPENDS_TRY },
	[MODEM_ENTER_PUK] = { "enter-puk", "SIM state and PIN", check_puk, MODEM_SPENDS_TRY },
	[MODEM_CHANGE_PIN] = { "change-pin", "SIM state and PIN", check_new_pin, MODEM_SPENDS_TRY },
	[MODEM_ENTER_PIN2] = { "enter-pin2", "PIN2", check_pin, MODEM_SPENDS_TRY },
	[MODEM_ENTER_PUK2] = { "enter-puk2", "PIN2", check_puk, MODEM_SPENDS_TRY },
	[MODEM_CHANGE_PIN2] = { "change-pin2", "PIN2", check_new_pin, MODEM_SPENDS_TRY },
	[MODEM_GET_LOCK] = { "get-lock", "Locks and barring", check_lock },
	[MODEM_SET_LOCK] = { "set-lock", "Locks and barring", check_new_lock, MODEM_SPENDS_TRY },
	[MODEM_CHANGE_BARRING_PASSWORD] = { "change-barring-password", "Barring password",
					    check_barring_password },
	[MODEM_UNLOCK_NETWORK] = { "unlock-network", "Network unlock", check_network_key,
				   MODEM_SPENDS_TRY },
	[MODEM_GET_IMSI] = { "get-imsi", "SIM files" },
	[MODEM_GET_ICCID] = { "get-iccid", "SIM files" },
	[MODEM_SIM_IO] = { "sim-io", "SIM files", check_sim_io },
	[MODEM_GET_REGISTRATION] = { "get-registration", "Registration" },
	[MODEM_GET_DATA_REGISTRATION] = { "get-data-registration", "Registration" },
	[MODEM_GET_OPERATOR] = { "get-operator", "Registration" },
	[MODEM_SCAN] = { "scan", "Network choice" },
	[MODEM_GET_SELECTION] = { "get-selection", "Network choice" },
	[MODEM_SELECT_AUTOMATIC] = { "select-automatic", "Network choice" },
	[MODEM_SELECT_NETWORK] = { "select-network", "Network choice", check_network },
	[MODEM_GET_GENERATIONS] = { "get-generations", "2G to 5G choice" },
	[MODEM_SET_GENERATIONS] = { "set-generations", "2G to 5G choice", check_generations },
	[MODEM_GET_SIGNAL] = { "get-signal", "Signal" },
	[MODEM_GET_TIME] = { "get-time", "Network time" },
	[MODEM_GET_CALLS] = { "get-calls", "Calls" },
	[MODEM_DIAL] = { "dial", "Calls", check_dial, CONTROLS_CALL },
	[MODEM_ANSWER] = { "answer", "Calls", NULL, CONTROLS_CALL },
	[MODEM_HANG_UP] = { "hang-up", "Calls", check_call_id, HANGS_UP },
	[MODEM_HANG_UP_ALL] = { "hang-up-all", "Calls", NULL, HANGS_UP },
	[MODEM_HANG_UP_BACKGROUND] = { "hang-up-background", "Calls", NULL, HANGS_UP },
	[MODEM_HANG_UP_FOREGROUND] = { "hang-up-foreground", "Calls", NULL, HANGS_UP },
	[MODEM_REJECT] = { "reject", "Calls", NULL, CONTROLS_CALL },
	[MODEM_GET_CALL_CAUSE] = { "get-call-cause", "Calls" },
	[MODEM_GET_EMERGENCY_NUMBERS] = { "get-emergency-numbers", "Network emergency list" },
	[MODEM_SWAP_CALLS] = { "swap-calls", "Hold and conference", NULL, CONTROLS_CALL },
	[MODEM_JOIN_CALLS] = { "join-calls", "Hold and conference", NULL, MODEM_CHANGES_CALLS },
	[MODEM_SEPARATE_CALL] = { "separate-call", "Hold and conference", check_call_id,
				  MODEM_CHANGES_CALLS },
	[MODEM_TRANSFER_CALL] = { "transfer-call", "Call transfer", NULL, MODEM_CHANGES_CALLS },
	[MODEM_SEND_DTMF] = { "send-dtmf", "Tones", check_tone },
	[MODEM_START_DTMF] = { "start-dtmf", "Tones", check_tone },
	[MODEM_STOP_DTMF] = { "stop-dtmf", "Tones" },
	[MODEM_GET_MUTE] = { "get-mute", "Mute" },
	[MODEM_SET_MUTE] = { "set-mute", "Mute" },
	[MODEM_GET_CALLER_ID] = { "get-caller-id", "Caller id" },
	[MODEM_SET_CALLER_ID] = { "set-caller-id", "Caller id", check_caller_id },
	[MODEM_GET_CALLER_DISPLAY] = { "get-caller-display", "Caller display" },
	[MODEM_GET_WAITING] = { "get-waiting", "Call waiting" },
	[MODEM_SET_WAITING] = { "set-waiting", "Call waiting" },
	[MODEM_GET_FORWARDING] = { "get-forwarding", "Call forwarding", check_forwarding },
	[MODEM_SET_FORWARDING] = { "set-forwarding", "Call forwarding", check_new_forwarding },
	[MODEM_SET_CALL_NOTICES] = { "set-call-notices", "Call notices" },
	[MODEM_SEND_SMS] = { "send-sms", "SMS", check_sms },
	[MODEM_ACKNOWLEDGE_SMS] = { "acknowledge-sms", "SMS" },
	[MODEM_GET_SMSC] = { "get-smsc", "SMS" },
	[MODEM_SET_SMSC] = { "set-smsc", "SMS", check_smsc },
	[MODEM_LIST_SMS] = { "list-sms", "SMS storage" },
	[MODEM_READ_SMS] = { "read-sms", "SMS storage", check_slot },
	[MODEM_DELETE_SMS] = { "delete-sms", "SMS storage", check_slot },
	[MODEM_WRITE_SMS] = { "write-sms", "Copy an SMS to the SIM", check_stored_sms },
	[MODEM_ANNOUNCE_SMS_ROOM] = { "announce-sms-room", "Announce room for SMS" },
	[MODEM_GET_SOUND] = { "get-sound", "Sound route and volume" },
	[MODEM_SET_SOUND] = { "set-sound", "Sound route and volume", check_sound },
	[MODEM_GET_IMS] = { "get-ims", "VoLTE state" },
	[MODEM_SET_IMS] = { "set-ims", "VoLTE switch" },
	[MODEM_OPEN_CHANNEL] = { "open-channel", "SIM channels and APDUs", check_application },
	[MODEM_SEND_APDU] = { "send-apdu", "SIM channels and APDUs", check_apdu },
	[MODEM_CLOSE_CHANNEL] = { "close-channel", "SIM channels and APDUs", check_channel },
	[MODEM_START_TOOLKIT] = { "start-toolkit", "SIM toolkit" },
	[MODEM_ANSWER_TOOLKIT] = { "answer-toolkit", "SIM toolkit", check_toolkit },
	[MODEM_CONFIRM_TOOLKIT] = { "confirm-toolkit", "SIM toolkit" },
	[MODEM_SEND_ENVELOPE] = { "send-envelope", "SIM toolkit", check_toolkit },
	[MODEM_GET_CELLS] = { "get-cells", "Cell info" },
	[MODEM_SET_BROADCASTS] = { "set-broadcasts", "Cell broadcast", check_broadcasts },
	[MODEM_SEND_USSD] = { "send-ussd", "USSD", check_ussd },
	[MODEM_CANCEL_USSD] = { "cancel-ussd", "USSD" },
	[MODEM_START_DATA] = { "start-data", "Data calls", check_data },
	[MODEM_STOP_DATA] = { "stop-data", "Data calls", check_data_id },
	[MODEM_GET_DATA_CALLS] = { "get-data-calls", "Data calls" },
	[MODEM_GET_DATA_CAUSE] = { "get-data-cause", "Data calls", NULL, MODEM_ANSWERED_BY_CORE },
	[MODEM_SET_ATTACH_APN] = { "set-attach-apn", "Attach APN", check_data },
	[MODEM_RAW] = { "raw", "Raw commands", check_raw },
};

static const struct request_type *type_of(enum modem_request_kind kind)
{
	return &types[kind < MODEM_REQUEST_KINDS ? kind : MODEM_NO_REQUEST];
}

bool modem_request_is(enum modem_request_kind kind, enum modem_request_property property)
{
	return type_of(kind)->properties & property;
}

const char *modem_request_name(enum modem_request_kind kind)
{
	return type_of(kind)->name;
}

const char *modem_request_feature(enum modem_request_kind kind)
{
	return type_of(kind)->feature;
}

const char *modem_check(struct modem_request *request)
{
	const struct request_type *type = type_of(request->kind);

	if (!type->name)
		return "no such request";
	return type->check ? type->check(&request->in) : NULL;
}
