#include "base/utf8.h"
#include "modem/codec/stk.h"
#include "modem/core/cells.h"
#include "modem/drivers/at/services.h"
#include "modem/drivers/qmi/cells.h"
#include "tests/fuzz/fuzz.h"

static void as_toolkit(const uint8_t *data, size_t size)
{
	struct stk_message message, again;
	const char *fault = stk_parse(data, size, &message);
	struct reader items = message.items, value;
	uint8_t bytes[16];
	struct writer out = writer_from(bytes, sizeof(bytes));
	char text[STK_TEXT_SIZE];
	unsigned int tag;

	while (stk_next(&items, &tag, &value)) {
		stk_name_text(value, text);
		fuzz_check(utf8_valid(text));
		stk_string_text(value, text);
		fuzz_check(utf8_valid(text));
	}
	fuzz_check(fault || reader_ok(&items));
	/* Whatever came can be refused in a form that the card reads. */
	stk_write_response(&out, message.details, STK_UNABLE);
	fuzz_check(!stk_parse(bytes, out.length, &again));
	fuzz_check(memcmp(&again.details, &message.details, sizeof(again.details)) == 0);
}

static void check_cells(struct modem_cells *cells)
{
	modem_cells_tidy(cells);
	for (size_t i = 0; i < cells->count; i++) {
		const struct modem_cell *cell = &cells->items[i];
		size_t digits = strlen(cell->plmn);

		fuzz_check(cell->id >= MODEM_UNKNOWN && cell->id < INT64_C(1) << 36);
		fuzz_check(cell->power < 0);
		fuzz_check(!digits || digits == 5 || digits == 6);
		fuzz_check(!i || cell->role != MODEM_CELL_SERVING ||
			   cell[-1].role == MODEM_CELL_SERVING);
	}
}

/* The input is a message of the toolkit, the TLVs of a list of cells, and a line of AT. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct modem_cells cells = { 0 };
	struct modem_ims ims = { 0 };
	struct modem_apdu apdu;
	char line[1024] = "";

	as_toolkit(data, size);
	qmi_parse_cells(&(struct qmi_message){ .tlvs = reader_from(data, size) }, &cells);
	memcpy(line, data, MIN(size, sizeof(line) - 1));
	at_parse_cell(line, &cells);
	check_cells(&cells);
	at_parse_ims(line, &ims);
	fuzz_check(!ims.voice || ims.state == MODEM_IMS_REGISTERED);
	fuzz_check(!at_parse_apdu(line, &apdu) ||
		   (apdu.length >= 2 && apdu.length <= MODEM_APDU_MAX));
	if (at_is_toolkit_event(line))
		at_is_toolkit_end(line);
	return 0;
}
