#include "modem/rild/tokens.h"

#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct token tokens[TOKENS_FOR_EMERGENCIES];
static bool is_out[TOKENS_FOR_EMERGENCIES];
static size_t out_count;

/* Slots are used in turn, so that a second completion does not hit the next request. */
static size_t last_issued;

void *token_issue(const struct token *token, size_t limit)
{
	struct token *issued = NULL;

	pthread_mutex_lock(&lock);
	while (out_count < limit && !issued) {
		last_issued = (last_issued + 1) % TOKENS_FOR_EMERGENCIES;
		if (is_out[last_issued])
			continue;
		is_out[last_issued] = true;
		out_count++;
		issued = &tokens[last_issued];
		*issued = *token;
	}
	pthread_mutex_unlock(&lock);
	return issued;
}

bool token_redeem(const void *pointer, struct token *token)
{
	size_t index = ((uintptr_t)pointer - (uintptr_t)tokens) / sizeof(*tokens);

	if (index >= TOKENS_FOR_EMERGENCIES || pointer != &tokens[index])
		return false;
	pthread_mutex_lock(&lock);

	bool was_out = is_out[index];

	is_out[index] = false;
	out_count -= was_out;
	*token = tokens[index];
	pthread_mutex_unlock(&lock);
	return was_out;
}
