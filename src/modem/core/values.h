/* Arithmetic on the model's values that both drivers need. */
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
