#include "modem/rild/tokens.h"

#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct token tokens[TOKENS_MAX];
static bool is_out[TOKENS_MAX];

/* Slots are used in turn, so that a second completion does not hit the next request. */
static size_t last_issued;

void *token_issue(const struct token *token)
{
	struct token *issued = NULL;

	pthread_mutex_lock(&lock);
	for (size_t tries = 0; tries < TOKENS_MAX && !issued; tries++) {
		last_issued = (last_issued + 1) % TOKENS_MAX;
		if (is_out[last_issued])
			continue;
		is_out[last_issued] = true;
		issued = &tokens[last_issued];
		*issued = *token;
	}
	pthread_mutex_unlock(&lock);
	return issued;
}

bool token_redeem(const void *pointer, struct token *token)
{
	size_t index = ((uintptr_t)pointer - (uintptr_t)tokens) / sizeof(*tokens);

	if (index >= TOKENS_MAX || pointer != &tokens[index])
		return false;
	pthread_mutex_lock(&lock);

	bool was_out = is_out[index];

	is_out[index] = false;
	*token = tokens[index];
	pthread_mutex_unlock(&lock);
	return was_out;
}
