/* Cells and the toolkit's messages as members of a report. */
#pragma once

#include "cli/report.h"
#include "modem/codec/stk.h"
#include "modem/services.h"

/* Leaves out what is MODEM_LEVEL_UNKNOWN. */
void describe_level(struct json_object *out, const char *key, int tenths);
void describe_plmn(struct json_object *out, const char *plmn);

/* What names a cell, and the levels by which its technology is usually measured. */
void describe_cell(struct json_object *out, const struct modem_cell *cell);
void describe_ims(struct json_object *out, const struct modem_ims *ims);
void describe_toolkit(struct json_object *out, const struct stk_message *message);
