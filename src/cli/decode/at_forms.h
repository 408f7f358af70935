/* One line of an AT reply as a report, by the driver's own parsers. */
#pragma once

#include "cli/report.h"
#include "modem/drivers/at/profile.h"

struct at_context {
	const char *command;		  /* "" if unknown */
	const struct at_profile *profile; /* NULL if unknown */
	const char *next_line;		  /* "" at the end */
};

struct at_form {
	const char *name;
	/* False if the line is malformed. */
	bool (*decode)(const char *line, const struct at_context *context, struct json_object *out);
	bool is_list; /* `out` is an array, which the following lines of this form extend */
	bool joins;   /* the following lines of this form add to the same object */
	bool has_pdu; /* it uses up the next line */
};

/* The line's `name`, and its fields as `values`. */
void at_report_values(const char *line, struct json_object *out);

/* NULL for a line that is of no known form. */
const struct at_form *at_form_of(const char *line, const struct at_context *context);

/* The same, among the forms of at_services.c. Their keys stand beside `name` and `values`. */
const struct at_form *at_service_form_of(const char *line);
