#include "modem/rild/warnings.h"

#include <string.h>

#include "base/clock.h"

#define KEPT_MAX 64
#define FRAME_SIZE 1280 /* holds a whole UMTS message */
#define AGE_MAX_NS (3600 * NS_PER_S)

/* What was sent so shortly before a client left may never have been read. */
#define UNREAD_NS (5 * NS_PER_S)

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct kept {
	int64_t time_ns;
	size_t length;
	uint8_t frame[FRAME_SIZE];
} kept[KEPT_MAX];
static size_t next;
static int64_t missed_since_ns, came_ns;
static bool listens;

void warnings_send(struct rild_connection *connection, const struct writer *frame)
{
	pthread_mutex_lock(&lock);
	connection_send(connection, CONNECTION_ANY_CLIENT, frame);
	if (frame->length <= FRAME_SIZE) {
		struct kept *entry = &kept[next++ % KEPT_MAX];

		entry->time_ns = clock_now_ns();
		entry->length = frame->length;
		memcpy(entry->frame, frame->data, frame->length);
	}
	pthread_mutex_unlock(&lock);
}

static void send_missed(struct rild_connection *connection)
{
	int64_t since_ns = MAX(missed_since_ns, clock_now_ns() - AGE_MAX_NS);

	pthread_mutex_lock(&lock);
	for (size_t i = 0; i < KEPT_MAX; i++) {
		struct kept *entry = &kept[(next + i) % KEPT_MAX];
		struct writer frame = writer_from(entry->frame, entry->length);

		frame.length = entry->length;
		if (!entry->length || entry->time_ns < since_ns)
			continue;
		connection_send(connection, CONNECTION_ANY_CLIENT, &frame);
	}
	pthread_mutex_unlock(&lock);
}

void warnings_client_came(struct rild_connection *connection)
{
	came_ns = clock_now_ns();
	listens = false;
	send_missed(connection);
}

/* One that left at once has not read what it was given on arrival either. */
void warnings_client_left(void)
{
	if (clock_now_ns() - came_ns > UNREAD_NS)
		missed_since_ns = clock_now_ns() - UNREAD_NS;
}

void warnings_client_listens(struct rild_connection *connection)
{
	if (!listens)
		send_missed(connection);
	listens = true;
}
