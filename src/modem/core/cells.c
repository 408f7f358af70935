#include "modem/core/cells.h"

#include <string.h>

/* The largest values of 3GPP TS 23.003 and of each technology's radio specification. */
static const struct ranges {
	int64_t id;
	int area, channel, code, timing_advance;
} ranges[] = {
	[MODEM_TECHNOLOGY_GSM] = { 0xFFFF, 0xFFFD, 1023, 63, 219 },
	[MODEM_TECHNOLOGY_UMTS] = { 0xFFFFFFE, 0xFFFD, 16383, 511, -1 },
	[MODEM_TECHNOLOGY_LTE] = { 0xFFFFFFE, 0xFFFD, 262143, 503, 1282 },
	[MODEM_TECHNOLOGY_NR] = { 0xFFFFFFFFE, 0xFFFFFD, 3279165, 1007, -1 },
};

struct modem_cell modem_cell_new(enum modem_technology technology, enum modem_cell_role role)
{
	struct modem_cell cell = { technology, role, .id = MODEM_UNKNOWN };

	cell.area = cell.channel = cell.code = cell.timing_advance = MODEM_UNKNOWN;
	cell.rssi = cell.power = cell.quality = cell.snr = MODEM_LEVEL_UNKNOWN;
	return cell;
}

void modem_cells_add(struct modem_cells *cells, const struct modem_cell *cell)
{
	if (cells->count < MODEM_CELLS_MAX)
		cells->items[cells->count++] = *cell;
}

static int number_up_to(int value, int max)
{
	return value >= 0 && value <= max ? value : MODEM_UNKNOWN;
}

static int level_within(int tenths, int min_db, int max_db)
{
	return tenths >= 10 * min_db && tenths <= 10 * max_db ? tenths : MODEM_LEVEL_UNKNOWN;
}

static void check_ranges(struct modem_cell *cell)
{
	const struct ranges *most = &ranges[cell->technology];
	size_t digits = strspn(cell->plmn, "0123456789");

	/* A modem that has not read the cell's broadcast yet gives zeros for all of it. */
	if (strncmp(cell->plmn, "000", 3) == 0) {
		cell->id = cell->area = MODEM_UNKNOWN;
		if (!cell->channel && !cell->code)
			cell->channel = cell->code = MODEM_UNKNOWN;
		digits = 0;
	}
	if (digits < 5 || cell->plmn[digits])
		cell->plmn[0] = '\0';
	cell->id = cell->id >= 0 && cell->id <= most->id ? cell->id : MODEM_UNKNOWN;
	cell->area = number_up_to(cell->area, most->area);
	cell->channel = number_up_to(cell->channel, most->channel);
	cell->code = number_up_to(cell->code, most->code);
	cell->timing_advance = number_up_to(cell->timing_advance, most->timing_advance);
	cell->rssi = level_within(cell->rssi, -130, -10);
	cell->power = level_within(cell->power, -156, -20);
	cell->quality = level_within(cell->quality, -43, 20);
	cell->snr = level_within(cell->snr, -23, 50);
}

/* Modems list the serving cell among its neighbours too. */
static bool merge(struct modem_cell *known, const struct modem_cell *cell)
{
	if (known->technology != cell->technology || cell->code < 0 || cell->channel < 0 ||
	    known->code != cell->code || known->channel != cell->channel)
		return false;
	if (known->rssi == MODEM_LEVEL_UNKNOWN)
		known->rssi = cell->rssi;
	if (known->power == MODEM_LEVEL_UNKNOWN)
		known->power = cell->power;
	if (known->quality == MODEM_LEVEL_UNKNOWN)
		known->quality = cell->quality;
	return true;
}

static void take(struct modem_cells *tidy, struct modem_cell cell)
{
	check_ranges(&cell);
	if (cell.role != MODEM_CELL_SERVING && cell.code < 0 && cell.id < 0)
		return;
	for (size_t i = 0; i < tidy->count; i++) {
		if (merge(&tidy->items[i], &cell))
			return;
	}
	modem_cells_add(tidy, &cell);
}

void modem_cells_tidy(struct modem_cells *cells)
{
	static const enum modem_cell_role order[] = { MODEM_CELL_SERVING, MODEM_CELL_SECONDARY,
						      MODEM_CELL_NEIGHBOUR };
	struct modem_cells tidy = { 0 };

	for (size_t turn = 0; turn < ARRAY_SIZE(order); turn++) {
		for (size_t i = 0; i < cells->count; i++) {
			if (cells->items[i].role == order[turn])
				take(&tidy, cells->items[i]);
		}
	}
	*cells = tidy;
}
