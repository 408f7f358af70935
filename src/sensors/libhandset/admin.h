/* The requests that only our own tools make. libhandset.so does not export them. */
#pragma once

#include <stdio.h>

#include "sensors/libhandset/protocol.h"

/* The path that handset_connect takes when given `chosen`. */
const char *handset_socket_path(const char *chosen);

/* Acknowledges the wake-up events read so far, which otherwise the next read does. */
void handset_acknowledge(struct handset *handset);

int handset_dump(struct handset *handset, FILE *out);

/* `value` is 0, 1 or PRIVACY_UNCHANGED. Returns whether privacy is on. */
int handset_privacy(struct handset *handset, uint32_t value);

/* Until the connection ends, hardware is off and its sensors deliver what is injected. */
int handset_start_injection(struct handset *handset);

/* At most PROTOCOL_MAX_EVENTS. */
int handset_inject(struct handset *handset, const struct handset_event *events, size_t count);
