/* The arguments of a control command. */
#pragma once

#include "sim/modem/simulator.h"

/* A request whose words are read one by one. It goes bad on the first wrong one, and stays bad. */
struct words {
	struct control_request *request;
	struct sim_modem *simulator;
	struct baseband *baseband;
	bool bad;
};

struct words words_of(struct control_request *request);

int64_t words_take_number(struct words *words, int64_t min, int64_t max);
int64_t take_number_or(struct words *words, int64_t min, int64_t max, int64_t otherwise);
size_t take_choice(struct words *words, const char *const *names, size_t count);
bool take_either(struct words *words, const char *yes, const char *no);

/* The rest of the line, in which \n and \\ stand for a newline and a backslash. */
const char *words_take_text(struct words *words);

/* A word was wrong, or one is left over. */
bool words_are_wrong(const struct words *words);
