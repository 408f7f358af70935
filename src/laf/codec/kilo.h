/* The challenge that newer firmware sets before it opens a file or runs a command. */
#pragma once

#include <stdint.h>

#define KILO_ANSWER_SIZE 16
#define KILO_MODE_ACCESS 2
#define KILO_MODE_CLOSE 4

/* `challenge` is the second argument of the phone's KILO CENT. */
void kilo_answer(uint32_t challenge, uint8_t answer[static KILO_ANSWER_SIZE]);
