#include "sensors/recording/clock_text.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#define HOUR_S 3600
#define DAY_S 86400

/* Returns how many digits there were, up to `most`. */
static int take_number(const char **text, int most, int *value)
{
	int digits = 0;

	for (*value = 0; digits < most && **text >= '0' && **text <= '9'; digits++)
		*value = *value * 10 + *(*text)++ - '0';
	return digits;
}

static bool take_mark(const char **text, const char *marks)
{
	bool found = **text && strchr(marks, **text);

	*text += found;
	return found;
}

/* The year is counted from March, so that the leap day is its last. */
static int days_since_1970(int year, int month, int day)
{
	int months = year * 12 + month - 3, years = months / 12;

	return years * 365 + years / 4 - years / 100 + years / 400 + (months % 12 * 306 + 5) / 10 +
	       day - 719469;
}

/* Passes over a date, if there is one. Returns whether it could be read. */
static bool take_date(const char **text, double *seconds)
{
	const char *at = *text;
	int year, month, day, digits = take_number(&at, 4, &year);

	if (!digits || !take_mark(&at, "-/.") || !take_number(&at, 2, &month) ||
	    !take_mark(&at, "-/.") || !take_number(&at, 4, &day) || !take_mark(&at, "T _"))
		return false;
	*text = at;
	if (digits == 4)
		*seconds = (double)days_since_1970(year, month, day) * DAY_S;
	return digits == 4;
}

static double take_fraction(const char **text)
{
	bool decimal = take_mark(text, ".,");
	int value = 0, digits = decimal || take_mark(text, ":_") ? take_number(text, 9, &value) : 0;

	/* After a colon it is a count of milliseconds, which some apps do not pad. */
	return value / pow(10, decimal ? digits : MAX(digits, 3));
}

static int take_zone_s(const char **text)
{
	int hours = 0, minutes = 0;

	take_mark(text, " ");

	int sign = **text == '-' ? -1 : 1;

	if (!take_mark(text, "Z") && take_mark(text, "+-")) {
		take_number(text, 2, &hours);
		take_mark(text, ":");
		take_number(text, 2, &minutes);
	}
	return sign * (hours * HOUR_S + minutes * 60);
}

int clock_text_parse(const char *text, double *seconds, double *wraps_s)
{
	int first, second, third = 0;

	*seconds = 0;

	bool dated = take_date(&text, seconds);
	const char *marks = dated ? ":-." : ":";

	if (!take_number(&text, 2, &first) || !take_mark(&text, marks) ||
	    !take_number(&text, 2, &second))
		return -EINVAL;

	bool has_hours = take_mark(&text, marks) && take_number(&text, 2, &third);

	if (dated && !has_hours)
		return -EINVAL;
	*seconds += has_hours ? first * HOUR_S + second * 60 + third : first * 60 + second;
	*seconds += take_fraction(&text);
	*seconds -= take_zone_s(&text);
	*wraps_s = dated ? 0 : has_hours ? DAY_S : HOUR_S;
	return *text ? -EINVAL : 0;
}
