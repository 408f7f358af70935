#include "modem/rild/warnings.h"

#include <string.h>

#include "base/bytes.h"
#include "base/clock.h"

#define KEPT_MAX 64
#define FRAME_SIZE 1280 /* holds a whole UMTS message */
#define AGE_MAX_NS (3600 * NS_PER_S)

#define PAGE_OFFSET 16 /* behind the frame's length and type, the event and the page's length */
#define GSM_PAGE_SIZE 88
#define WARNING_FIRST 4352
#define WARNING_LAST 6399

/* What was sent so shortly before a client left may never have been read. */
#define UNREAD_NS (5 * NS_PER_S)

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct kept {
	int64_t time_ns;
	size_t length;
	uint8_t frame[FRAME_SIZE];
} kept[KEPT_MAX]; /* the oldest first */
static size_t count;
static int64_t missed_since_ns, came_ns;
static bool listens;

static bool is_recent_warning(const struct kept *entry)
{
	bool umts = entry->length > PAGE_OFFSET + GSM_PAGE_SIZE;
	uint16_t id = get_be16(entry->frame + PAGE_OFFSET + (umts ? 1 : 2));

	return id >= WARNING_FIRST && id <= WARNING_LAST &&
	       clock_now_ns() - entry->time_ns < AGE_MAX_NS;
}

/* The entry that has to go, or `count`. Repeats and the cells' news must not push a warning out. */
static size_t find_victim(const struct writer *frame)
{
	for (size_t i = 0; i < count; i++) {
		if (kept[i].length == frame->length &&
		    memcmp(kept[i].frame, frame->data, frame->length) == 0)
			return i;
	}
	for (size_t i = 0; count == KEPT_MAX && i < count; i++) {
		if (!is_recent_warning(&kept[i]))
			return i;
	}
	return count % KEPT_MAX;
}

void warnings_send(struct rild_connection *connection, const struct writer *frame)
{
	pthread_mutex_lock(&lock);
	connection_send(connection, CONNECTION_ANY_CLIENT, frame);
	if (frame->length <= FRAME_SIZE) {
		size_t victim = find_victim(frame);

		if (victim < count)
			memmove(kept + victim, kept + victim + 1,
				(--count - victim) * sizeof(*kept));

		struct kept *entry = &kept[count++];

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
	for (size_t i = 0; i < count; i++) {
		struct kept *entry = &kept[i];
		struct writer frame = writer_from(entry->frame, entry->length);

		frame.length = entry->length;
		if (entry->time_ns < since_ns)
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
