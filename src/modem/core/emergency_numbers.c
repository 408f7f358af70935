/* Which numbers are emergency numbers (3GPP TS 22.101, 10.1.1), and reading the SIM's. */
#include <string.h>

#include "base/bytes.h"
#include "base/text.h"
#include "modem/codec/sim_file.h"
#include "modem/core/internal.h"
#include "modem/core/values.h"

#define EVERYWHERE "112 911"
/* With a SIM the network may route these as ordinary calls, but they still get the rule. */
#define WITHOUT_SIM "000 08 110 118 119 999"

#define FILE_EMERGENCY_CODES 0x6FB7
#define READ_BINARY 176
#define READ_RECORD 178
#define GET_HEADER 192
#define ABSOLUTE_RECORD 4
#define CODE_OCTETS 3
#define CODES_MAX 20

static bool lacks_sim(const struct modem *modem)
{
	return modem->sim_state == MODEM_SIM_ABSENT;
}

bool modem_classify_dial(const struct modem *modem, struct modem_request *request)
{
	__typeof__(request->in.dial) *dial = &request->in.dial;
	bool usual = modem_list_has(WITHOUT_SIM, dial->number);

	dial->emergency_setup = dial->emergency || (usual && lacks_sim(modem)) ||
				modem_list_has(EVERYWHERE, dial->number) ||
				modem_list_has(modem->numbers.card, dial->number) ||
				modem_list_has(modem->numbers.network, dial->number);
	dial->emergency = dial->emergency_setup || usual;
	return dial->emergency;
}

bool modem_dial_awaits_numbers(const struct modem *modem, const struct modem_request *request)
{
	return request->kind == MODEM_DIAL && modem->numbers.reading && !modem->emergency.dial &&
	       strlen(request->in.dial.number) <= (size_t)2 * CODE_OCTETS;
}

static void add_number(char *list, size_t size, const char *number)
{
	if (*number && !number[strspn(number, "0123456789")] && !modem_list_has(list, number))
		modem_list_add(list, size, number);
}

static void add_numbers(char *list, size_t size, const char *numbers)
{
	char copy[MODEM_TEXT_SIZE], *rest = copy, *number;

	text_copy(copy, sizeof(copy), numbers);
	while ((number = strsep(&rest, " ")))
		add_number(list, size, number);
}

static void announce(struct modem *modem)
{
	struct modem_emergency_numbers *numbers = &modem->numbers;
	struct modem_event event = { MODEM_EVENT_EMERGENCY_NUMBERS, .numbers = EVERYWHERE };

	add_numbers(event.numbers, sizeof(event.numbers),
		    lacks_sim(modem) ? WITHOUT_SIM : numbers->card);
	add_numbers(event.numbers, sizeof(event.numbers), numbers->network);
	if (modem->phase != MODEM_PHASE_UP || strcmp(event.numbers, numbers->announced) == 0)
		return;
	text_copy(numbers->announced, sizeof(numbers->announced), event.numbers);
	modem_tell(modem, &event);
}

void modem_note_network_numbers(struct modem *modem, const char *list)
{
	modem->numbers.network[0] = '\0';
	add_numbers(modem->numbers.network, sizeof(modem->numbers.network), list);
	if (!modem->numbers.reading)
		announce(modem);
}

static void read_file(struct modem *modem, int command, int record, int length,
		      void (*done)(struct modem_request *step))
{
	struct modem_request *step = &modem->numbers.step;

	step->kind = MODEM_SIM_IO;
	step->done = done;
	step->in.sim_io = (__typeof__(step->in.sim_io)){ command, FILE_EMERGENCY_CODES, record,
							 record ? ABSOLUTE_RECORD : 0, length };
	modem_forward(modem, step);
}

/* What was known stays if the card did not answer. */
static void finish_reading(struct modem *modem, const struct modem_request *last)
{
	struct modem_emergency_numbers *numbers = &modem->numbers;

	if (!last->error || numbers->being_read[0] || lacks_sim(modem))
		text_copy(numbers->card, sizeof(numbers->card), numbers->being_read);
	numbers->reading = false;
	modem_wake(modem);
	if (numbers->stale)
		modem_read_emergency_numbers(modem);
	else
		announce(modem);
}

static bool has_data(const struct modem_request *step)
{
	int status = step->out.sim_io.sw1;

	return !step->error && step->out.sim_io.length &&
	       (status == 0x90 || status == 0x91 || status == 0x9F || status == 0x61);
}

static bool is_lost(const struct modem_request *step)
{
	return step->error == MODEM_ERROR_UNAVAILABLE || step->error == MODEM_ERROR_TIMEOUT ||
	       step->error == MODEM_ERROR_NO_SIM;
}

static void add_code(struct modem_emergency_numbers *numbers, const uint8_t *code)
{
	char digits[2 * CODE_OCTETS + 1];

	modem_digits_from_bcd(digits, sizeof(digits), code, CODE_OCTETS);
	add_number(numbers->being_read, sizeof(numbers->being_read), digits);
}

static void got_codes(struct modem_request *step)
{
	for (size_t at = 0; has_data(step) && at + CODE_OCTETS <= step->out.sim_io.length;
	     at += CODE_OCTETS)
		add_code(&step->modem->numbers, step->out.sim_io.data + at);
	finish_reading(step->modem, step);
}

static void got_record(struct modem_request *step)
{
	struct modem *modem = step->modem;
	int record = step->in.sim_io.p1;
	bool good = has_data(step) && step->out.sim_io.length >= CODE_OCTETS;

	if (good)
		add_code(&modem->numbers, step->out.sim_io.data);
	if (good && record < modem->numbers.records)
		read_file(modem, READ_RECORD, record + 1, step->in.sim_io.p3, got_record);
	else if (!good && record == 1 && !modem->numbers.has_header && !is_lost(step))
		read_file(modem, READ_BINARY, 0, 0, got_codes);
	else
		finish_reading(modem, step);
}

/* The size stays 0 if the answer is neither a USIM's template nor a SIM's header. */
static struct sim_file read_layout(const uint8_t *bytes, size_t length)
{
	struct sim_file file = { 0 };

	if (sim_template_length(bytes, length))
		return sim_template_read(bytes, length, &file) ? (struct sim_file){ 0 } : file;
	if (length >= SIM_HEADER_SIZE - 1)
		file.size = get_be16(bytes + 2);
	if (length >= SIM_HEADER_SIZE && bytes[13] != SIM_TRANSPARENT)
		file.record_length = bytes[14];
	return file;
}

/* A USIM has a record for each number, and a SIM one list. Without a header, both are tried. */
static void got_header(struct modem_request *step)
{
	struct modem *modem = step->modem;
	struct sim_file file =
		read_layout(step->out.sim_io.data, has_data(step) ? step->out.sim_io.length : 0);
	int size = file.size, record_length = file.record_length, status = step->out.sim_io.sw1;

	modem->numbers.has_header = size;
	modem->numbers.records = record_length ? MIN(size / record_length, CODES_MAX) : CODES_MAX;
	if (is_lost(step) || status == 0x6A || status == 0x94)
		finish_reading(modem, step);
	else if (size && !record_length)
		read_file(modem, READ_BINARY, 0, MIN(size, CODES_MAX * CODE_OCTETS), got_codes);
	else
		read_file(modem, READ_RECORD, 1, record_length, got_record);
}

void modem_read_emergency_numbers(struct modem *modem)
{
	struct modem_emergency_numbers *numbers = &modem->numbers;

	numbers->stale = numbers->reading;
	if (numbers->reading || modem->phase != MODEM_PHASE_UP)
		return;
	numbers->reading = true;
	numbers->being_read[0] = '\0';
	read_file(modem, GET_HEADER, 0, SIM_HEADER_SIZE, got_header);
}
