/* Lists of cells, as drivers build them. */
#pragma once

#include "modem/services.h"

/* With every value unknown. */
struct modem_cell modem_cell_new(enum modem_technology technology, enum modem_cell_role role);

/* Drops the cell if the list is full. */
void modem_cells_add(struct modem_cells *cells, const struct modem_cell *cell);

/*
 * Makes unknown what is outside its range, since each modem has its own marks for that. Joins
 * what is said twice of one cell, drops neighbours without a name, and puts serving cells first.
 */
void modem_cells_tidy(struct modem_cells *cells);
