#include "laf/link/link.h"

#include <errno.h>
#include <limits.h>
#include <string.h>

#include "base/clock.h"

#define SILENCE_NS (50 * NS_PER_MS)

/* 0 once the deadline has passed. */
static int milliseconds_until(int64_t deadline_ns)
{
	int64_t left_ms = (deadline_ns - clock_now_ns() + NS_PER_MS - 1) / NS_PER_MS;

	return (int)CLAMP(left_ms, 0, INT_MAX);
}

int laf_link_read(struct laf_link *link, void *out, size_t length, int64_t deadline_ns)
{
	for (size_t done = 0; done < length;) {
		if (link->start == link->end) {
			int timeout_ms = milliseconds_until(deadline_ns);
			size_t expected = MIN(length - done, sizeof(link->buffer));

			if (!timeout_ms)
				return -ETIMEDOUT;

			ssize_t count = link->operations->receive(link, expected, timeout_ms);

			if (count < 0)
				return (int)count;
			link->start = 0;
			link->end = (size_t)count;
		}

		size_t count = MIN(length - done, link->end - link->start);

		memcpy((uint8_t *)out + done, link->buffer + link->start, count);
		link->start += count;
		done += count;
	}
	return 0;
}

int laf_link_write(struct laf_link *link, const void *bytes, size_t length, int64_t deadline_ns)
{
	for (size_t done = 0; done < length;) {
		int timeout_ms = milliseconds_until(deadline_ns);

		if (!timeout_ms)
			return -ETIMEDOUT;

		ssize_t count = link->operations->send(link, (const uint8_t *)bytes + done,
						       length - done, timeout_ms);

		if (count < 0)
			return (int)count;
		done += (size_t)count;
	}
	return 0;
}

void laf_link_drain(struct laf_link *link, int64_t deadline_ns)
{
	uint8_t byte;

	do
		link->start = link->end;
	while (!laf_link_read(link, &byte, 1, MIN(deadline_ns, clock_now_ns() + SILENCE_NS)));
}

void laf_link_close(struct laf_link *link)
{
	if (link)
		link->operations->close(link);
}
