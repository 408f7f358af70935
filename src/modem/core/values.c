#include "modem/core/values.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/utf8.h"

#define SECONDS_PER_DAY 86400

struct modem_signal modem_signal_from_dbm(int dbm)
{
	return (struct modem_signal){
		.rssi = dbm ? CLAMP((dbm + 113) / 2, 0, 31) : 99,
		.ber = 99,
		.dbm = dbm,
	};
}

static int days_in_month(const struct modem_time *time)
{
	static const uint8_t days[] = { 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31 };
	bool leap = time->year % 4 == 0 && (time->year % 100 || time->year % 400 == 0);

	return days[time->month - 1] + (time->month == 2 && leap);
}

bool modem_time_valid(const struct modem_time *time)
{
	return time->year >= 1970 && time->year <= 2199 && time->month >= 1 && time->month <= 12 &&
	       time->day >= 1 && time->day <= days_in_month(time) && time->hour < 24 &&
	       time->minute < 60 && time->second <= 60;
}

/* Not timegm, which ends in 2038 on 32-bit Android. */
void modem_time_add(struct modem_time *time, int64_t seconds)
{
	seconds += time->hour * 3600 + time->minute * 60 + time->second;
	for (; seconds < 0; seconds += SECONDS_PER_DAY) {
		if (--time->day)
			continue;
		if (!--time->month) {
			time->month = 12;
			time->year--;
		}
		time->day = days_in_month(time);
	}
	for (; seconds >= SECONDS_PER_DAY; seconds -= SECONDS_PER_DAY) {
		if (++time->day <= days_in_month(time))
			continue;
		time->day = 1;
		time->year += time->month / 12;
		time->month = time->month % 12 + 1;
	}
	time->hour = (int)(seconds / 3600);
	time->minute = (int)(seconds / 60 % 60);
	time->second = (int)(seconds % 60);
}

void modem_list_add(char *list, size_t size, const char *word)
{
	size_t used = strlen(list);

	if (used + 1 + strlen(word) < size)
		snprintf(list + used, size - used, "%s%s", used ? " " : "", word);
}

bool modem_is_ascii(const char *text)
{
	while (*text && (uint8_t)*text < 0x80)
		text++;
	return !*text;
}

void modem_text_from_bytes(char *out, size_t size, const void *bytes, size_t length)
{
	const char *in = bytes;
	size_t used = 0;

	for (size_t i = 0; i < length;) {
		char window[UTF8_MAX_BYTES + 1] = "", encoded[UTF8_MAX_BYTES];
		const char *next = window;

		memcpy(window, in + i, MIN(length - i, UTF8_MAX_BYTES));
		if (!window[0])
			break;

		int32_t character = utf8_next(&next);
		size_t count =
			utf8_encode(character < 0 ? (uint8_t)in[i] : (uint32_t)character, encoded);

		if (used + count >= size)
			break;
		memcpy(out + used, encoded, count);
		used += count;
		i += character < 0 ? 1 : (size_t)(next - window);
	}
	out[used] = '\0';
}

void modem_digits_from_bcd(char *out, size_t size, const uint8_t *bytes, size_t length)
{
	size_t used = 0;

	for (size_t i = 0; i < 2 * length && used + 1 < size; i++) {
		int digit = bytes[i / 2] >> (i % 2 * 4) & 0xF;

		if (digit != 0xF)
			out[used++] = "0123456789ABCDE"[digit];
	}
	out[used] = '\0';
}

bool modem_list_has(const char *list, const char *word)
{
	while (*list) {
		size_t length = strcspn(list, " ");

		if (length == strlen(word) && strncmp(list, word, length) == 0)
			return true;
		list += length + (list[length] == ' ');
	}
	return false;
}

int modem_generations_wanted(int asked, int current)
{
	if (asked & MODEM_NO_5G || !(asked & MODEM_4G))
		return asked & ~MODEM_NO_5G;
	return asked | (current & MODEM_5G);
}

void modem_broadcasts_add_warnings(struct modem_broadcasts *broadcasts)
{
	static const struct modem_broadcast_range warnings[] = { { 4352, 4359 }, { 4370, 4399 } };

	for (size_t i = 0;
	     i < ARRAY_SIZE(warnings) && broadcasts->count < MODEM_BROADCAST_RANGES_MAX; i++)
		broadcasts->ranges[broadcasts->count++] = warnings[i];
}

static int compare_ranges(const void *left, const void *right)
{
	const struct modem_broadcast_range *a = left, *b = right;

	return a->first - b->first;
}

void modem_broadcasts_merge(struct modem_broadcasts *broadcasts)
{
	struct modem_broadcast_range *ranges = broadcasts->ranges;
	size_t kept = 0;

	qsort(ranges, broadcasts->count, sizeof(*ranges), compare_ranges);
	for (size_t i = 0; i < broadcasts->count; i++) {
		if (kept && ranges[i].first <= ranges[kept - 1].last + 1)
			ranges[kept - 1].last = MAX(ranges[kept - 1].last, ranges[i].last);
		else
			ranges[kept++] = ranges[i];
	}
	broadcasts->count = kept;
}
