/* The requests that the library has yet to complete. Safe from any thread. */
#pragma once

#include "base/macro.h"

/* How many may be out before another is refused: an emergency call always finds one left. */
#define TOKENS_MAX 512
#define TOKENS_FOR_CALLS (TOKENS_MAX + 64)
#define TOKENS_FOR_EMERGENCIES (TOKENS_FOR_CALLS + 16)

struct token {
	int32_t serial; /* first, as in Android's token: some libraries look */
	int32_t request;
	unsigned int client;
};

/* The pointer to give to the library, or NULL if `limit` are out. */
void *token_issue(const struct token *token, size_t limit);

/* False if `pointer` is not out, as when a library completes a request twice. */
bool token_redeem(const void *pointer, struct token *token);
