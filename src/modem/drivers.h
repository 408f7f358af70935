/* The table of drivers, as a front end sees it: flags, and what each driver supports. */
#pragma once

#include "base/command.h"
#include "modem/modem.h"

/* For a command's `more_flags`: --protocol and the drivers' own options. */
const struct flag *modem_flag(size_t index);

/* Puts what those flags were given into `protocol` and `settings`. */
void modem_flags_apply(struct modem_config *config);

/* The name of the driver that a port gets without --protocol. */
const char *modem_protocol_of(const char *port);

/* NULL behind the last driver. */
const char *modem_driver_name(size_t driver);
const char *modem_driver_title(size_t driver);

bool modem_driver_supports(size_t driver, enum modem_request_kind kind);

/* What it lacks of a request that it supports, or NULL. */
const char *modem_driver_caveat(size_t driver, enum modem_request_kind kind);
