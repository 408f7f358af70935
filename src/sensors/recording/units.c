#include "sensors/recording/units.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "base/text.h"

#define G 9.80665
#define DEGREE (M_PI / 180)

static const struct unit units[] = {
	{ QUANTITY_ACCELEROMETER, 1, "m/s²", " m/s2 m/s/s ms-2 ms2 mps2 mss m/ss m/sec2 " },
	{ QUANTITY_ACCELEROMETER, G, "g", " g gs g's gn " },
	{ QUANTITY_ACCELEROMETER, G / 1000, "mg", " mg millig " },
	{ QUANTITY_ACCELEROMETER, 0.01, "cm/s²", " cm/s2 gal " },
	{ QUANTITY_ACCELEROMETER, 0.001, "mm/s²", " mm/s2 " },
	{ QUANTITY_ACCELEROMETER, 0.3048, "ft/s²", " ft/s2 " },
	{ QUANTITY_GYROSCOPE, 1, "rad/s", " rad/s rads-1 rads radps rad/sec radians/s 1/s " },
	{ QUANTITY_GYROSCOPE, DEGREE, "deg/s",
	  " deg/s dps degs-1 degs degps deg/sec degree/s degrees/s degrees/sec " },
	{ QUANTITY_GYROSCOPE, DEGREE / 1000, "mdeg/s", " mdps mdeg/s " },
	{ QUANTITY_GYROSCOPE, 0.001, "mrad/s", " mrad/s " },
	{ QUANTITY_GYROSCOPE, 6 * DEGREE, "rpm", " rpm " },
	{ QUANTITY_MAGNETOMETER, 1, "µT", " ut microtesla microteslas microt utesla " },
	{ QUANTITY_MAGNETOMETER, 0.001, "nT", " nt nanotesla " },
	{ QUANTITY_MAGNETOMETER, 1000, "mT", " mt millitesla " },
	{ QUANTITY_MAGNETOMETER, 1e6, "T", " t tesla " },
	{ QUANTITY_MAGNETOMETER, 100, "gauss", " gauss g gs ga " },
	{ QUANTITY_MAGNETOMETER, 0.1, "mG", " mg mgauss milligauss mga " },
	/* Scaled so that the Earth's field is 1. */
	{ QUANTITY_MAGNETOMETER, 48, "a.u.", " au " },
	{ QUANTITY_TIME, 1, "s", " s sec secs second seconds " },
	{ QUANTITY_TIME, 1e-3, "ms", " ms msec milli millis millisecond milliseconds " },
	{ QUANTITY_TIME, 1e-6, "µs", " us usec micros microsecond microseconds " },
	{ QUANTITY_TIME, 1e-9, "ns", " ns nsec nano nanos nanosecond nanoseconds " },
	{ QUANTITY_TIME, 60, "min", " minutes " },
};

const char *quantity_name(enum quantity quantity)
{
	static const char *const names[] = {
		[QUANTITY_ACCELEROMETER] = "accelerometer",
		[QUANTITY_GYROSCOPE] = "gyroscope",
		[QUANTITY_MAGNETOMETER] = "magnetometer",
		[QUANTITY_GRAVITY] = "gravity",
		[QUANTITY_LINEAR] = "linear_acceleration",
		[QUANTITY_TIME] = "time",
		[QUANTITY_NONE] = "nothing",
	};

	return names[quantity];
}

/* By the last byte, which UTF-8, Latin-1 and UTF-8 that was encoded twice have in common. */
static const char *spell_out(unsigned char byte)
{
	switch (byte) {
	case 0xB5: /* the micro sign */
	case 0xBC: /* the Greek mu */
	case 0x9C: /* and its capital */
		return "u";
	case 0xB0:
	case 0xBA:
		return "deg";
	case 0xB2:
		return "2";
	case 0xB9:
		return "1";
	case 0xBB: /* a raised minus */
		return "-";
	default:
		return "";
	}
}

bool unit_normalize(const char *text, size_t length, char spelling[static UNIT_TEXT_MAX])
{
	size_t used = 0;

	for (size_t i = 0; i < length; i++) {
		unsigned char byte = (unsigned char)text[i];
		const char letter[] = { (char)tolower(byte), 0 };
		const char *part = byte >= 0x80		       ? spell_out(byte)
				   : strchr(" ^*._{}()", byte) ? ""
							       : letter;

		if (used + strlen(part) >= UNIT_TEXT_MAX)
			return false;
		memcpy(spelling + used, part, strlen(part));
		used += strlen(part);
	}
	spelling[used] = '\0';
	return true;
}

const struct unit *unit_find(enum quantity quantity, const char *spelling)
{
	char word[UNIT_TEXT_MAX + 2];

	if (quantity_is_acceleration(quantity))
		quantity = QUANTITY_ACCELEROMETER;
	text_format(word, sizeof(word), " %s ", spelling);
	for (const struct unit *unit = units; unit < units + ARRAY_SIZE(units); unit++)
		if ((quantity == QUANTITY_NONE || quantity == unit->quantity) &&
		    strstr(unit->spellings, word))
			return unit;
	return NULL;
}
