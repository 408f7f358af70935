/* For `monitor`: joins the pages of broadcasts, and passes over the network's repeats. */
#pragma once

#include "cli/report.h"
#include "modem/modem.h"

/* The warnings, and the ids of a list such as "50,919,4400-4410". A misuse is reported. */
int broadcasts_parse(const char *list, struct modem_broadcasts *out);

void broadcasts_add(const struct cbs_page *page);

/* When the oldest unfinished broadcast is to be shown as it is; 0 if there is none. */
int64_t broadcasts_deadline_ns(void);

/* The event of a broadcast that is whole, or overdue at that time; or NULL. */
struct json_object *broadcasts_take(int64_t now_ns);
