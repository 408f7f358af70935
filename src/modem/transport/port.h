/* A stream of bytes to a modem, which may vanish and return. */
#pragma once

#include "base/path_watch.h"
#include "modem/driver.h"

#define PORT_OUTPUT_MAX 65536

struct port {
	struct loop_io io;
	struct loop_task failure;
	int error;
	bool is_socket, is_terminal;
	/* Optional: the size of the first message in `bytes`, for devices that take one at a time.
	 */
	size_t (*message_size)(const uint8_t *bytes);
	/* Either may close the port. `lost` never comes from inside port_write. */
	void (*received)(struct port *port, const uint8_t *bytes, size_t length);
	void (*lost)(struct port *port, int error);
	size_t output_length;
	uint8_t output[PORT_OUTPUT_MAX];
};

/* Logs what is wrong with a name that can never open. */
int port_check_name(const char *name);

/* Set the callbacks first. The device is locked against other programs of ours. */
int port_open(struct port *port, struct loop *loop, const char *name);
void port_write(struct port *port, const void *bytes, size_t length);

/* Gives what is still queued a moment to go out. */
void port_close(struct port *port);

/* The cause of an error of port_open, for a message. */
const char *port_strerror(int error);

/* Calls back when it is worth trying again: the device node has appeared, or a pause is over. */
struct port_wait {
	struct path_watch arrival;
	struct loop_timer timer;
	const char *name;
	unsigned int attempts; /* zero it once the modem is up, to begin with short pauses again */
	void (*attempt)(struct port_wait *wait);
};

void port_wait_start(struct port_wait *wait, struct modem *modem, const char *name,
		     void (*attempt)(struct port_wait *wait));
void port_wait_stop(struct port_wait *wait);
