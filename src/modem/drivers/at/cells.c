/* Cells, by a vendor's command, or else the serving one from what the standard tells. */
#include "modem/core/cells.h"
#include "base/text.h"
#include "modem/drivers/at/at.h"

/* A later one that has service wins, since LTE also registers through the older ones. */
static const struct {
	const char *name;
	enum modem_technology technology;
} domains[] = {
	{ "+CREG", MODEM_TECHNOLOGY_GSM },
	{ "+CGREG", MODEM_TECHNOLOGY_GSM },
	{ "+CEREG", MODEM_TECHNOLOGY_LTE },
	{ "+C5GREG", MODEM_TECHNOLOGY_NR },
};

static void finish_cells(struct at_job *job)
{
	modem_cells_tidy(&job->out->cells);
	at_finish(job, MODEM_OK);
}

/* A value of +CESQ, which counts in steps of `step` tenths from `zero`. */
static int scaled(const struct at_reply *reply, size_t field, int max, int zero, int step)
{
	int value = at_reply_int(reply, "+CESQ", field);

	return value >= 0 && value <= max ? zero + value * step : MODEM_LEVEL_UNKNOWN;
}

static void got_levels(struct at_job *job, const struct at_reply *reply)
{
	struct modem_cell *cell = job->out->cells.items;

	if (cell->technology == MODEM_TECHNOLOGY_UMTS) {
		cell->power = scaled(reply, 2, 96, -1210, 10);
		cell->quality = scaled(reply, 3, 49, -245, 5);
	} else if (cell->technology == MODEM_TECHNOLOGY_LTE) {
		cell->quality = scaled(reply, 4, 34, -200, 5);
		cell->power = scaled(reply, 5, 97, -1410, 10);
	} else if (cell->technology == MODEM_TECHNOLOGY_NR) {
		cell->quality = scaled(reply, 6, 126, -435, 5);
		cell->power = scaled(reply, 7, 126, -1570, 10);
		cell->snr = scaled(reply, 8, 127, -235, 5);
	}
	finish_cells(job);
}

static void got_strength(struct at_job *job, const struct at_reply *reply)
{
	struct at_signal signal;

	if (at_parse_signal(at_line(reply, "+CSQ"), &signal))
		job->out->cells.items->rssi = 10 * at_signal(job->at, &signal).dbm;
	at_try(job, got_levels, "AT+CESQ");
}

static enum modem_technology family_of(int technology, enum modem_technology otherwise)
{
	enum modem_technology known = at_technology(technology);

	if (known >= MODEM_TECHNOLOGY_LTE)
		return known;
	if (known >= MODEM_TECHNOLOGY_UMTS)
		return MODEM_TECHNOLOGY_UMTS;
	return known ? MODEM_TECHNOLOGY_GSM : otherwise;
}

static void got_network(struct at_job *job, const struct at_reply *reply)
{
	struct modem_cell *cell = job->out->cells.items;
	struct at_operator parsed;

	if (at_parse_operator(at_line(reply, "+COPS"), &parsed)) {
		cell->technology = family_of(parsed.technology, cell->technology);
		if (strlen(parsed.name) < sizeof(cell->plmn))
			text_copy(cell->plmn, sizeof(cell->plmn), parsed.name);
	}
	at_try(job, got_strength, "AT+CSQ");
}

static void ask_domain(struct at_job *job, const struct at_reply *reply)
{
	/* Home and roaming; and both again for SMS only, and without fallback. */
	const unsigned int served = 1 << 1 | 1 << 5 | 1 << 6 | 1 << 7 | 1 << 9 | 1 << 10;
	struct modem_cells *cells = &job->out->cells;
	struct at_registration parsed;

	if (reply && at_parse_registration(at_line(reply, domains[job->index - 1].name), &parsed) &&
	    parsed.state <= 10 && served & 1u << parsed.state &&
	    (parsed.cell >= 0 || !cells->count)) {
		cells->count = 1;
		*cells->items = modem_cell_new(
			family_of(parsed.technology, domains[job->index - 1].technology),
			MODEM_CELL_SERVING);
		cells->items->id = parsed.cell;
		cells->items->area = (int)MIN(parsed.area, (int64_t)INT_MAX);
	}
	if ((size_t)job->index < ARRAY_SIZE(domains))
		at_try(job, ask_domain, "AT%s?", domains[job->index++].name);
	else if (cells->count)
		at_try(job, got_network, "AT+COPS=3,2;+COPS?");
	else
		finish_cells(job);
}

static void add_cells(struct at_job *job, const struct at_reply *reply)
{
	for (const char *line = reply->lines; *line; line = at_next_line(line))
		at_parse_cell(line, &job->out->cells);
}

static void got_neighbours(struct at_job *job, const struct at_reply *reply)
{
	add_cells(job, reply);
	finish_cells(job);
}

static void got_serving(struct at_job *job, const struct at_reply *reply)
{
	add_cells(job, reply);
	if (!job->out->cells.count)
		ask_domain(job, NULL);
	else if (job->at->profile->neighbour_cells)
		at_try(job, got_neighbours, "%s", job->at->profile->neighbour_cells);
	else
		finish_cells(job);
}

static void get_cells(struct at_job *job, const struct at_reply *reply)
{
	if (job->at->profile->serving_cell)
		at_try(job, got_serving, "%s", job->at->profile->serving_cell);
	else
		ask_domain(job, NULL);
}

const struct at_operation at_cells_operations[] = {
	{ MODEM_GET_CELLS, NULL, get_cells, 10 },
	{ 0 },
};
