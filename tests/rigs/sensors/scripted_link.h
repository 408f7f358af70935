/* The driver on a link without sockets, where the test plays the core. */
#pragma once

#include "sensors/drivers/ssc/attributes.h"
#include "sensors/hub.h"

struct scripted_link {
	struct loop *loop;
	struct hub *hub;
	void *source;
	unsigned int flushes; /* requests so far */
};

extern struct scripted_link scripted;

/* Opens a hub and the driver, and finds an empty registry. */
void scripted_open(void);
void scripted_close(void);

/* The n-th sensor has the SUID { n, 0 }. */
void scripted_add_sensor(uint64_t n, const char *data_type, enum ssc_stream_type stream_type);

/* Hands the driver encoded events of one sender. */
void scripted_send(struct ssc_suid sender, struct ssc_bytes events);
void scripted_send_event(struct ssc_suid sender, uint32_t id, struct ssc_bytes payload);
