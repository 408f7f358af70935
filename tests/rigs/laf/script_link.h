/* A link that plays back prepared bytes and records what is sent. */
#pragma once

#include <errno.h>

#include "base/bytes.h"
#include "base/clock.h"
#include "laf/phone/session.h"

struct script_link {
	struct laf_link link;
	struct reader replies;
	uint32_t commands[32];
	size_t count;
	size_t backlog; /* stale bytes that must be read before a request is taken */
};

static ssize_t script_receive(struct laf_link *link, size_t expected, int timeout_ms)
{
	struct script_link *script = container_of(link, struct script_link, link);
	struct reader *replies = &script->replies;
	size_t length = MIN(expected, reader_left(replies));

	if (script->backlog)
		return --script->backlog ? 1 : -ETIMEDOUT;
	reader_copy(replies, link->buffer, length);
	return length ? (ssize_t)length : -ENODEV;
}

static ssize_t script_send(struct laf_link *link, const uint8_t *bytes, size_t length,
			   int timeout_ms)
{
	struct script_link *script = container_of(link, struct script_link, link);

	if (script->backlog)
		return -ETIMEDOUT;
	if (script->count < ARRAY_SIZE(script->commands))
		script->commands[script->count++] = get_le32(bytes);
	return (ssize_t)length;
}

static void script_close(struct laf_link *link)
{
}

/* NULL if the replies do not begin with a greeting. */
static inline struct laf_session *script_open(struct script_link *script, const void *replies,
					      size_t length)
{
	static const struct link_operations operations = { script_receive, script_send,
							   script_close };
	struct laf_session_options options = { .timeout_ns = 60 * NS_PER_S,
					       .allow_missing_crc = true };
	struct laf_session *session = NULL;

	*script = (struct script_link){ { &operations }, reader_from(replies, length) };
	laf_session_open(&script->link, &options, &session);
	return session;
}
