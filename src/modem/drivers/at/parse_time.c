/* No two vendors order these alike, so the line is read as numbers and the marks between them. */
#include <ctype.h>
#include <string.h>

#include "modem/core/values.h"
#include "modem/drivers/at/parse.h"

#define NUMBERS_MAX 12
#define ZONE_QUARTERS_MAX 64

struct number {
	int value;
	char before; /* the character in front of it */
};

static size_t read_numbers(const char *text, struct number *numbers)
{
	size_t count = 0;

	for (const char *at = text + 1; *at && count < NUMBERS_MAX;) {
		if (!isdigit((uint8_t)*at)) {
			at++;
			continue;
		}
		numbers[count] = (struct number){ .before = at[-1] };
		for (; isdigit((uint8_t)*at); at++)
			numbers[count].value = MIN(numbers[count].value * 10 + *at - '0', 99999);
		count++;
	}
	return count;
}

/* Where the six numbers of date and time begin, or `count`. */
static size_t find_date(const struct number *numbers, size_t count)
{
	for (size_t i = 0; i + 6 <= count; i++) {
		if (numbers[i + 4].before == ':' && numbers[i + 5].before == ':')
			return i;
	}
	/* SIMCom's *PSUTTZ has only commas. */
	return count >= 7 ? 0 : count;
}

static int full_year(int year)
{
	/* A clock that was never set starts in 1970 or 1980. */
	return year >= 100 ? year : year + (year >= 70 ? 1900 : 2000);
}

bool at_parse_time(const char *line, struct at_time *out)
{
	struct number numbers[NUMBERS_MAX] = { 0 };
	const char *colon = strchr(line, ':');
	size_t count = colon ? read_numbers(colon, numbers) : 0;
	size_t date = find_date(numbers, count);

	*out = (struct at_time){ .has_time = date < count };
	if (out->has_time) {
		const struct number *at = numbers + date;

		out->time = (struct modem_time){ full_year(at[0].value),
						 at[1].value,
						 at[2].value,
						 at[3].value,
						 at[4].value,
						 at[5].value };
		if (!modem_time_valid(&out->time))
			return false;
		count -= 6;
		memmove(numbers + date, numbers + date + 6, (count - date) * sizeof(*numbers));
	} else if (strchr(line, '/')) {
		return false;
	}

	/* What is left is the zone, then the hours of summer time. */
	out->has_zone = count && numbers[0].value <= ZONE_QUARTERS_MAX;
	if (out->has_zone)
		out->time.zone_quarters =
			numbers[0].before == '-' ? -numbers[0].value : numbers[0].value;
	if (count > 1 && numbers[1].value <= 2)
		out->time.summer_hours = numbers[1].value;
	return out->has_time || out->has_zone;
}
