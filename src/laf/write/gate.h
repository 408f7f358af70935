/* The checks that every change to a phone passes, whatever the command. They log a refusal. */
#pragma once

#include "laf/write/plan.h"

/* Refuses a source of another unit or model, or marks the plan as foreign if a flag allows it. */
int gate_check_origin(struct plan *plan);

/* Notes it in the plan if nothing shows that a whole source's boot chain suits this phone. */
int gate_find_doubt(struct plan *plan);

/* Checks each step's partition, file and anti-rollback level, and drops those without need. */
int gate_pass(struct plan *plan);
