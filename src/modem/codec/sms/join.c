#include <errno.h>

#include "base/cleanup.h"
#include "base/hex.h"
#include "base/list.h"
#include "modem/codec/sms/concat.h"

static const char gap[] = "[...]";

struct unfinished {
	struct list link;
	const struct sms *first;
	unsigned int total, missing;
	struct sms parts[]; /* concat.part is 0 in one that has not come */
};

struct sms_joiner {
	struct list messages; /* the oldest first */
	size_t count;
	sms_joined_fn joined;
	void *context;
};

struct sms_joiner *sms_joiner_new(sms_joined_fn joined, void *context)
{
	struct sms_joiner *joiner = malloc(sizeof(*joiner));

	if (joiner) {
		*joiner = (struct sms_joiner){ .joined = joined, .context = context };
		list_init(&joiner->messages);
	}
	return joiner;
}

void sms_joiner_free(struct sms_joiner *joiner)
{
	struct unfinished *message;

	if (!joiner)
		return;
	list_for_each_safe(message, &joiner->messages, link)
		free(message);
	free(joiner);
}

static bool same_alphabet(const struct sms *a, const struct sms *b)
{
	return sms_encoding(a) == sms_encoding(b) && a->language.locking == b->language.locking &&
	       a->language.single == b->language.single;
}

static size_t run_to_text(const struct sms *part, const struct writer *run, char *out)
{
	size_t size = ALPHABET_TEXT_SIZE(run->length);

	if (sms_encoding(part) == SMS_8BIT)
		return strlen(hex_encode(run->data, run->length, out, true));
	if (sms_encoding(part) == SMS_UCS2)
		return ucs2_to_text(run->data, run->length, out, size);
	return gsm7_national_to_text(part->language, run->data, run->length, out, size);
}

/* Neighbouring parts are converted as one, since some senders cut a character in two. */
static char *join_text(const struct unfinished *message)
{
	size_t capacity = (size_t)message->total * SMS_SEPTETS_MAX;
	autofree uint8_t *data = malloc(capacity);
	autofree char *text = malloc(ALPHABET_TEXT_SIZE(capacity));
	struct writer run = writer_from(data, capacity);
	char *end = text;

	if (!data || !text)
		return NULL;
	for (unsigned int i = 0; i < message->total; i++) {
		const struct sms *part = &message->parts[i];
		bool last = i + 1 == message->total;

		if (!part->concat.part) {
			if (last || part[1].concat.part)
				end = stpcpy(end, gap);
			continue;
		}
		writer_bytes(&run, part->data, part->length);
		if (last || !part[1].concat.part || !same_alphabet(part, &part[1])) {
			end += run_to_text(part, &run, end);
			run.length = 0;
		}
	}
	return take_pointer(text);
}

static int finish(struct sms_joiner *joiner, struct unfinished *message)
{
	autofree char *text = join_text(message);

	if (!text)
		return -ENOMEM;
	list_remove(&message->link);
	joiner->count--;
	joiner->joined(&(struct sms_joined){ message->first, text, message->missing },
		       joiner->context);
	free(message);
	return 0;
}

static struct unfinished *find_message(struct sms_joiner *joiner, const struct sms *part)
{
	struct unfinished *message;

	list_for_each(message, &joiner->messages, link) {
		if (sms_may_belong_together(message->first, part))
			return message;
	}
	return NULL;
}

static int start_message(struct sms_joiner *joiner, const struct sms *part)
{
	struct unfinished *message;

	if (joiner->count == SMS_JOINER_MESSAGES_MAX &&
	    finish(joiner, container_of(joiner->messages.next, struct unfinished, link)) < 0)
		return -ENOMEM;
	message = calloc(1, sizeof(*message) + part->concat.total * sizeof(*part));
	if (!message)
		return -ENOMEM;
	message->total = part->concat.total;
	message->missing = message->total - 1;
	message->parts[part->concat.part - 1] = *part;
	message->first = &message->parts[part->concat.part - 1];
	list_append(&joiner->messages, &message->link);
	joiner->count++;
	return 0;
}

int sms_joiner_add(struct sms_joiner *joiner, const struct sms *part)
{
	if (part->concat.total < 2) {
		char text[SMS_TEXT_SIZE];

		sms_text(part, text);
		joiner->joined(&(struct sms_joined){ part, text }, joiner->context);
		return 0;
	}

	struct unfinished *message = find_message(joiner, part);

	if (!message)
		return start_message(joiner, part);

	struct sms *slot = &message->parts[part->concat.part - 1];

	if (slot->concat.part) {
		if (slot->length == part->length && !memcmp(slot->data, part->data, part->length))
			return 0;
		return finish(joiner, message) ?: start_message(joiner, part);
	}
	*slot = *part;
	message->first = MIN(message->first, slot);
	return --message->missing ? 0 : finish(joiner, message);
}

int sms_joiner_flush(struct sms_joiner *joiner)
{
	struct unfinished *message;

	list_for_each_safe(message, &joiner->messages, link) {
		if (finish(joiner, message) < 0)
			return -ENOMEM;
	}
	return 0;
}
