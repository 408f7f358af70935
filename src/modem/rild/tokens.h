/* The requests that the library has yet to complete. Safe from any thread. */
#pragma once

#include "base/macro.h"

#define TOKENS_MAX 512

struct token {
	int32_t serial; /* first, as in Android's token: some libraries look */
	int32_t request;
	unsigned int client;
};

/* The pointer to give to the library, or NULL if TOKENS_MAX are out. */
void *token_issue(const struct token *token);

/* False if `pointer` is not out, as when a library completes a request twice. */
bool token_redeem(const void *pointer, struct token *token);
