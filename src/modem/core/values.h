/* Arithmetic on the model's values that drivers and front ends share. */
#pragma once

#include "modem/types.h"

/* 0 dBm stands for unknown. */
struct modem_signal modem_signal_from_dbm(int dbm);

bool modem_time_valid(const struct modem_time *time);
void modem_time_add(struct modem_time *time, int64_t seconds);

static inline bool modem_is_registered(enum modem_registration_state state)
{
	return state == MODEM_REGISTRATION_HOME || state == MODEM_REGISTRATION_ROAMING;
}

/* Appends to a list that is separated by spaces, if the whole word fits. */
void modem_list_add(char *list, size_t size, const char *word);

bool modem_is_ascii(const char *text);

/* Makes terminated UTF-8 of a device's bytes, which are read as Latin-1 unless they are UTF-8. */
void modem_text_from_bytes(char *out, size_t size, const void *bytes, size_t length);

/* The digits of the SIM's BCD files, low half first, without the filler. */
void modem_digits_from_bcd(char *out, size_t size, const uint8_t *bytes, size_t length);

/* Whether a list that is separated by spaces has the word. */
bool modem_list_has(const char *list, const char *word);

/* What to ask of a modem that now allows `current`, for the number of MODEM_SET_GENERATIONS. */
int modem_generations_wanted(int asked, int current);

/* Adds the ids of the public warnings, if there is room. */
void modem_broadcasts_add_warnings(struct modem_broadcasts *broadcasts);

/* Sorts the ranges, and joins those that touch. */
void modem_broadcasts_merge(struct modem_broadcasts *broadcasts);
