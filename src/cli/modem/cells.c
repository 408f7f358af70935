/* `cells`. */
#include "cli/modem/describe.h"
#include "cli/modem/describe_services.h"
#include "cli/modem/session.h"

static int cells(int count, char **operands)
{
	static const char *const roles[] = { "neighbour", "serving", "secondary" };
	struct modem_request request;
	int result = session_do(&request, MODEM_GET_CELLS, "list the cells");

	if (result)
		return result;

	struct json_object *out = json_object_new_object(), *list = report_array(out, "cells");

	for (size_t i = 0; i < request.out.cells.count; i++) {
		const struct modem_cell *cell = &request.out.cells.items[i];
		struct json_object *item = report_object(list, NULL);

		report_string(item, "role", roles[cell->role]);
		describe_cell(item, cell);
		describe_level(item, "rssi", cell->rssi);
		describe_level(item, "snr", cell->snr);
		describe_int(item, "timing_advance", cell->timing_advance);
	}
	report_print(out);
	return 0;
}

SESSION_COMMAND(cells)

const struct command modem_cells_command = {
	.name = "cells",
	.summary = "Show the serving cell and its neighbours",
	.details = "Levels are in dBm and dB. Without service the list is empty.",
	.example = "handset modem --device /dev/ttyUSB2 cells",
	.run = run_cells,
};
