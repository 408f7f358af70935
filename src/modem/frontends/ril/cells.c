/* Cells. Events follow what the modem reports of its cell and signal, so nothing is polled. */
#include <stdlib.h>
#include <string.h>

#include "modem/core/values.h"
#include "modem/frontends/ril/job.h"

#define UNKNOWN INT_MAX
#define STRENGTH_UNKNOWN 99
#define TIME_OF_RIL 3
#define LTE_ID_MAX 0xFFFFFFF
#define INTERVAL_MIN_NS NS_PER_S

static int number(int64_t value)
{
	return value >= 0 && value < UNKNOWN ? (int)value : UNKNOWN;
}

static int whole(int tenths)
{
	return (tenths + (tenths < 0 ? -5 : 5)) / 10;
}

/* Without its minus sign, and within what Android accepts. */
static int loss(int tenths, int min, int max)
{
	return tenths == MODEM_LEVEL_UNKNOWN ? UNKNOWN : MAX(min, MIN(max, -whole(tenths)));
}

static int strength(int tenths)
{
	return tenths == MODEM_LEVEL_UNKNOWN ? STRENGTH_UNKNOWN
					     : modem_signal_from_dbm(whole(tenths)).rssi;
}

static int *put_network(int *at, const char *plmn)
{
	char country[4] = "";

	memcpy(country, plmn, 3);
	*at++ = *plmn ? (int)strtol(country, NULL, 10) : UNKNOWN;
	*at++ = *plmn ? (int)strtol(plmn + 3, NULL, 10) : UNKNOWN;
	return at;
}

/* NR is given as LTE, less what does not fit there. Returns the type. */
static int put_values(int *at, const struct modem_cell *cell, bool channels)
{
	bool nr = cell->technology == MODEM_TECHNOLOGY_NR;

	at = put_network(at, cell->plmn);
	if (cell->technology >= MODEM_TECHNOLOGY_LTE) {
		*at++ = cell->id > LTE_ID_MAX ? UNKNOWN : number(cell->id);
		*at++ = cell->code > 503 ? UNKNOWN : number(cell->code);
		*at++ = cell->area > UINT16_MAX ? UNKNOWN : number(cell->area);
		if (channels)
			*at++ = nr ? UNKNOWN : number(cell->channel);
		*at++ = strength(cell->rssi);
		*at++ = loss(cell->power, 44, 140);
		*at++ = loss(cell->quality, 3, 20);
		*at++ = cell->snr == MODEM_LEVEL_UNKNOWN ? UNKNOWN : MAX(-200, MIN(300, cell->snr));
		*at++ = UNKNOWN;
		*at = number(cell->timing_advance);
		return RIL_CELL_LTE;
	}

	bool gsm = cell->technology == MODEM_TECHNOLOGY_GSM;

	*at++ = number(cell->area);
	*at++ = number(cell->id);
	if (!gsm)
		*at++ = number(cell->code);
	if (channels)
		*at++ = number(cell->channel);
	if (channels && gsm)
		*(uint8_t *)at++ = (uint8_t)cell->code;
	*at++ = strength(cell->rssi == MODEM_LEVEL_UNKNOWN ? cell->power : cell->rssi);
	*at++ = STRENGTH_UNKNOWN;
	if (channels && gsm)
		*at = number(cell->timing_advance);
	return gsm ? RIL_CELL_GSM : RIL_CELL_UMTS;
}

static void put_wide_cell(struct ril_wide_cell *out, const struct modem_cell *cell)
{
	int network[2];

	out->registered = cell->role == MODEM_CELL_SERVING;
	out->connection = (int)cell->role;
	if (cell->technology != MODEM_TECHNOLOGY_NR) {
		out->type = put_values(out->values, cell, true);
		return;
	}
	put_network(network, cell->plmn);
	out->type = RIL_CELL_NR;
	out->nr = (__typeof__(out->nr)){
		{ network[0], network[1], cell->id < 0 ? (uint64_t)INT64_MAX : (uint64_t)cell->id,
		  number(cell->code), number(cell->area), number(cell->channel) },
		{ loss(cell->power, 44, 140), loss(cell->quality, -20, 43),
		  cell->snr == MODEM_LEVEL_UNKNOWN ? UNKNOWN : MIN(40, whole(cell->snr)), UNKNOWN,
		  UNKNOWN, UNKNOWN },
	};
}

union ril_cells {
	struct ril_wide_cell wide[MODEM_CELLS_MAX];
	struct ril_cell plain[MODEM_CELLS_MAX];
};

/* Returns the length. */
static size_t cells_for_ril(const struct ril_dialect *dialect, const struct modem_cells *cells,
			    union ril_cells *out)
{
	size_t count = 0;

	memset(out, 0, sizeof(*out));
	for (const struct modem_cell *cell = cells->items; cell < cells->items + cells->count;
	     cell++) {
		if (dialect->names_5g) {
			put_wide_cell(&out->wide[count++], cell);
		} else if (cell->role != MODEM_CELL_SECONDARY) {
			struct ril_cell *plain = &out->plain[count++];

			plain->registered = cell->role == MODEM_CELL_SERVING;
			plain->time_source = TIME_OF_RIL;
			plain->time_ns = (uint64_t)clock_now_ns();
			plain->type = put_values(plain->values, cell,
						 dialect->version >= RIL_CELL_CHANNEL_VERSION);
		}
	}
	return count * (dialect->names_5g ? sizeof(*out->wide) : sizeof(*out->plain));
}

static void finish_cells(struct ril_job *job, const union modem_result *out)
{
	union ril_cells cells;
	size_t length = cells_for_ril(job->library->dialect, &out->cells, &cells);

	job_reply(job, &cells, length);
}

static void answered(struct modem_request *request)
{
	struct library *library = container_of(request, struct library, services.cells.request);
	union ril_cells cells;
	size_t length = cells_for_ril(library->dialect, &request->out.cells, &cells);

	library->services.cells.asking = false;
	if (!request->error && length && library->services.cells.wanted)
		library->env->event(RIL_EVENT_CELL_INFO_LIST, &cells, length);
	if (library->services.cells.stale && request->error != MODEM_ERROR_UNAVAILABLE)
		cells_changed(library);
}

static void ask(struct loop_timer *timer)
{
	struct library *library = container_of(timer, struct library, services.cells.timer);
	__typeof__(library->services.cells) *cells = &library->services.cells;

	cells->asking = true;
	cells->asked_ns = clock_now_ns();
	cells->request.kind = MODEM_GET_CELLS;
	cells->request.done = answered;
	modem_submit(library->modem, &cells->request);
}

void cells_changed(struct library *library)
{
	__typeof__(library->services.cells) *cells = &library->services.cells;

	cells->stale = cells->asking;
	if (cells->wanted && !cells->asking)
		loop_timer_start_at(library->loop, &cells->timer,
				    MAX(clock_now_ns(),
					cells->asked_ns ? cells->asked_ns + cells->interval_ns : 0),
				    ask);
}

void cells_forget_client(struct library *library)
{
	library->services.cells.wanted = false;
	loop_timer_stop(&library->services.cells.timer);
}

static int prepare_rate(struct ril_job *job, const struct arguments *arguments)
{
	struct library *library = job->library;
	int milliseconds = -1;

	if (!arguments_int(arguments, 0, &milliseconds) || milliseconds < 0)
		return RIL_GENERIC_FAILURE;
	cells_forget_client(library);
	library->services.cells.wanted = milliseconds != INT_MAX;
	library->services.cells.interval_ns = MAX(milliseconds * NS_PER_MS, INTERVAL_MIN_NS);
	cells_changed(library);
	return RIL_SUCCESS;
}

const struct ril_handler cells_handlers[] = {
	{ RIL_GET_CELL_INFO_LIST, MODEM_GET_CELLS, NULL, finish_cells },
	{ RIL_SET_UNSOL_CELL_INFO_LIST_RATE, JOB_WITHOUT_MODEM, prepare_rate },
	{ 0 },
};
