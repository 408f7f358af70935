/* What may reach a driver. No message here repeats the input, which may be a PIN. */
#include <string.h>

#include "base/utf8.h"
#include "modem/codec/ussd.h"
#include "modem/core/internal.h"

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

static const char *check_codes(const struct modem_request *request, bool puk, bool has_new)
{
	if (puk && !MADE_OF(request->in.pin.code, DIGITS, 8, 8))
		return "a PUK has 8 digits";
	if (!MADE_OF(request->in.pin.code, DIGITS, 4, 8) ||
	    (has_new && !MADE_OF(request->in.pin.new_code, DIGITS, 4, 8)))
		return "a PIN has 4 to 8 digits";
	return NULL;
}

static const char *check_lock(const union modem_arguments *in, bool setting)
{
	if (!MADE_OF(in->lock.facility, LETTERS DIGITS, 2, 2))
		return "a lock's name has two letters";
	if (!MADE_OF(in->lock.password, DIGITS, setting ? 4 : 0, 16))
		return "a lock's password has 4 to 16 digits";
	return within(in->lock.service_class, 0, 255) ? NULL : "a service class is 0 to 255";
}

static const char *check_sim_io(const union modem_arguments *in)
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

static const char *check_forwarding(struct modem_forwarding *rule, bool setting)
{
	if (!within(rule->reason, 0, 5) || !within(rule->service_class, 0, 255))
		return "unknown reason or service class for forwarding";
	if (!setting)
		return NULL;
	if (!within(rule->action, 0, 4) || rule->action == 2 || !within(rule->seconds, 0, 30))
		return "unknown action for forwarding, or more than 30 seconds";
	if ((rule->number[0] || rule->action == 3) && !IS_NUMBER(rule->number, "*#", 40))
		return "a number to forward to is up to 40 of 0-9 * #, after an optional +";
	return NULL;
}

static const char *check_pdu(const struct modem_pdu *pdu)
{
	if (!pdu->length || pdu->length > MODEM_PDU_MAX || pdu->bytes[0] > 11 ||
	    !within((int)pdu->length - 1 - pdu->bytes[0], TPDU_MIN, TPDU_MAX))
		return "the PDU is not an SMSC field and a TPDU of 7 to 164 octets";
	return NULL;
}

static const char *check_ussd(const union modem_arguments *in)
{
	uint8_t coding, octets[USSD_OCTETS_MAX];

	if (!IS_LINE(in->text) || !in->text[0])
		return "a USSD string is one line of text";
	if (ussd_encode(in->text, &coding, octets) < 0)
		return "a USSD string has up to 182 characters, or 80 outside the GSM alphabet";
	return NULL;
}

static const char *check_data(const union modem_arguments *in)
{
	if (!MADE_OF(in->data.apn, LETTERS DIGITS ".-_", 0, 100))
		return "an APN is up to 100 letters, digits, dots, dashes and underscores";
	if (!IS_LINE(in->data.user) || !IS_LINE(in->data.password))
		return "a user name or password is one line of text";
	if (in->data.ip > MODEM_IP_V4V6 || in->data.authentication > MODEM_AUTHENTICATION_EITHER)
		return "unknown IP version or authentication";
	return NULL;
}

static const char *unless(bool good, const char *fault)
{
	return good ? NULL : fault;
}

const char *modem_check(struct modem_request *request)
{
	union modem_arguments *in = &request->in;

	switch (request->kind) {
	case MODEM_ENTER_PIN:
	case MODEM_ENTER_PIN2:
		return check_codes(request, false, false);
	case MODEM_ENTER_PUK:
	case MODEM_ENTER_PUK2:
		return check_codes(request, true, true);
	case MODEM_CHANGE_PIN:
	case MODEM_CHANGE_PIN2:
		return check_codes(request, false, true);
	case MODEM_GET_LOCK:
	case MODEM_SET_LOCK:
		return check_lock(in, request->kind == MODEM_SET_LOCK);
	case MODEM_SIM_IO:
		return check_sim_io(in);
	case MODEM_SELECT_NETWORK:
		return unless(MADE_OF(in->text, DIGITS, 5, 6), "a network has 5 or 6 digits");
	case MODEM_SET_GENERATIONS:
		return unless(within(in->number, 1, 7), "no such set of generations");
	case MODEM_DIAL:
		if (in->dial.caller_id > MODEM_CALLER_ID_SHOW)
			return "no such caller id setting";
		return unless(IS_NUMBER(in->dial.number, "*#+", 80),
			      "a phone number is 1 to 80 of 0-9 * # +");
	case MODEM_HANG_UP:
	case MODEM_SEPARATE_CALL:
		return unless(within(in->number, 1, CALL_ID_MAX), "a call's id is 1 to 255");
	case MODEM_SEND_DTMF:
	case MODEM_START_DTMF:
		return unless(MADE_OF(in->text, DIGITS "*#ABCD", 1, 1),
			      "a tone is one of 0-9 * # A-D");
	case MODEM_SET_CALLER_ID:
		return unless(within(in->number, 0, MODEM_CALLER_ID_SHOW),
			      "no such caller id setting");
	case MODEM_GET_FORWARDING:
	case MODEM_SET_FORWARDING:
		return check_forwarding(&in->forwarding, request->kind == MODEM_SET_FORWARDING);
	case MODEM_SEND_SMS:
		return check_pdu(&in->sms.pdu);
	case MODEM_SET_SMSC:
		return unless(IS_NUMBER(in->text, "", 20),
			      "an SMSC is 1 to 20 digits, after an optional +");
	case MODEM_READ_SMS:
	case MODEM_DELETE_SMS:
		return unless(in->slot.storage <= MODEM_STORAGE_REPORTS, "no such storage");
	case MODEM_SEND_USSD:
		return check_ussd(in);
	case MODEM_START_DATA:
		return check_data(in);
	case MODEM_STOP_DATA:
		return unless(within(in->number, 1, DATA_ID_MAX), "a data call's id is 1 to 255");
	case MODEM_RAW:
		return unless(in->raw.length && in->raw.length <= MODEM_RAW_MAX,
			      "the command is empty or too long");
	default:
		return unless(request->kind < MODEM_REQUEST_KINDS, "no such request");
	}
}
