#include "sensors/recording/column_name.h"

#include <ctype.h>
#include <string.h>

#include "base/text.h"

#define NAME_MAX_BYTES 128
#define WORD_MAX_LETTERS 16
#define RUN_MAX_LETTERS 40
#define NAME_MAX_WORDS 16

/* Meanings that only serve to find the sensor, above those of enum name_mark. */
enum {
	ACCELERATION = 1 << 9,
	GYROSCOPE = 1 << 10,
	MAGNETOMETER = 1 << 11,
	GRAVITY = 1 << 12,
	LINEAR = 1 << 13,
	ROTATION = 1 << 14,
	SPEED = 1 << 15,
	AXIS = 1 << 16,
	TIME_UNIT = 1 << 17,
	FILLER = 1 << 18,
};

static const struct vocabulary {
	unsigned int meaning;
	const char *words; /* each between spaces */
} vocabulary[] = {
	{ ACCELERATION, " acc accl accel accele accelero accelerometer accelerometers acceleration"
			" accelerations beschleunigung " },
	{ ACCELERATION | NAME_TOTAL, " gforce " },
	{ GYROSCOPE, " gyr gyro gyros gyroscope gyrometer gyroskop omega " },
	{ MAGNETOMETER, " mag magn magnet magneto magnetic magnetometer geomagnetic compass"
			" magnetfeld " },
	{ GRAVITY, " grav gravity " },
	{ LINEAR, " lin linear without free dynamic body " },
	{ LINEAR | NAME_APPLE, " user " },
	{ ROTATION, " rot rotation rotational ang angular " },
	{ SPEED, " rate vel velocity speed " },
	{ AXIS, " x y z " },
	{ NAME_TOTAL, " total with including " },
	{ NAME_UNCALIBRATED, " uncal uncalib uncalibrated raw " },
	{ NAME_MOTION, " motion " },
	{ NAME_TIME, " time times timestamp timestamps ts epoch uptime realtime clock zeit " },
	{ NAME_TIME | NAME_ELAPSED, " elapsed " },
	{ NAME_ELAPSED, " relative start " },
	{ NAME_TIME | NAME_DATE, " date datetime " },
	{ NAME_TIME | TIME_UNIT,
	  " sec secs second seconds ms msec milli millis millisecond"
	  " milliseconds us usec micros microsecond microseconds ns nsec nano"
	  " nanos nanosecond nanoseconds " },
	{ NAME_LABEL, " sensor type name " },
	{ NAME_OTHER, " bias offset drift error err std var variance cov covariance accuracy mean"
		      " min max earth world global angle euler orientation attitude quat quaternion"
		      " pos position location gps wrist watch headphone zone delta interval diff"
		      " jerk " },
	{ FILLER, " axis field value values data calibrated cal imu since reboot boot stamp of in"
		  " device phone unix utc system event sample logging txt android vector " },
};

struct name_words {
	unsigned int meanings, count, axes;
	struct column_name name;
};

static unsigned int look_up(const char *letters, size_t length)
{
	char word[WORD_MAX_LETTERS + 3] = " ";

	memcpy(word + 1, letters, length);
	word[length + 1] = ' ';
	for (size_t i = 0; i < ARRAY_SIZE(vocabulary); i++)
		if (strstr(vocabulary[i].words, word))
			return vocabulary[i].meaning;
	return 0;
}

static void add_to_family(struct name_words *words, const char *letters, size_t length)
{
	for (size_t i = 0; i < length; i++)
		words->name.family = words->name.family * 31 + (unsigned char)letters[i];
}

static void take_word(struct name_words *words, const char *letters, size_t length,
		      unsigned int meaning)
{
	words->meanings |= meaning;
	words->count++;
	words->name.strange += !meaning;
	if (meaning & AXIS) {
		words->name.axis = *letters - 'x';
		words->axes++;
	} else {
		add_to_family(words, letters, length);
	}
	if (meaning & TIME_UNIT && !*words->name.unit)
		unit_normalize(letters, length, words->name.unit);
}

/* Letters without a break may be several words: "gyrox". All of them must be known ones. */
static void take_letters(struct name_words *words, const char *letters, size_t length)
{
	/* The length of a word at each place from which the rest falls into words. */
	size_t first[NAME_MAX_BYTES + 1] = { 0 };

	for (size_t at = length <= RUN_MAX_LETTERS ? length : 0; at--;)
		for (size_t size = MIN(length - at, WORD_MAX_LETTERS); size && !first[at]; size--)
			if ((at + size == length || first[at + size]) &&
			    look_up(letters + at, size))
				first[at] = size;
	if (!first[0])
		take_word(words, letters, length, 0);
	for (size_t at = 0; first[at]; at += first[at])
		take_word(words, letters + at, first[at], look_up(letters + at, first[at]));
}

static bool is_letter(char c)
{
	return (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
}

/* Words end at other characters, and where a capital follows two small letters. */
static void take_text(struct name_words *words, const char *text)
{
	char letters[NAME_MAX_BYTES];
	size_t length = 0;

	for (const char *at = text; words->count < NAME_MAX_WORDS; at++) {
		bool hump = length > 1 && isupper((unsigned char)*at) &&
			    islower((unsigned char)at[-1]) && islower((unsigned char)at[-2]);

		if (length && (hump || !is_letter(*at))) {
			take_letters(words, letters, length);
			length = 0;
		}
		if (!*at)
			break;
		if (is_letter(*at))
			letters[length++] = (char)(*at | 0x20);
		else if (isdigit((unsigned char)*at))
			add_to_family(words, at, 1);
	}
}

static bool take_unit(const char *text, size_t length, char unit[static UNIT_TEXT_MAX])
{
	if (unit_normalize(text, length, unit) && unit_find(QUANTITY_NONE, unit))
		return true;
	*unit = '\0';
	return false;
}

/* A unit stands in brackets or at the end. It is blanked out. */
static void cut_unit(char *text, char unit[static UNIT_TEXT_MAX])
{
	for (char *open = text; (open = strpbrk(open, "([")); open++) {
		size_t length = strcspn(open, ")]");

		if (take_unit(open + 1, length - 1, unit)) {
			memset(open, ' ', length);
			return;
		}
	}
	for (char *end = text + !!*text; (end = strpbrk(end, " _/-.,:")); end++) {
		if (take_unit(end + 1, strlen(end + 1), unit)) {
			*end = '\0';
			return;
		}
	}
}

/* Letters that mean a sensor only right before the axis, as in "ax", "B_y" or "gFz"; or "t". */
static bool take_initials(struct name_words *words, const char *text)
{
	static const struct vocabulary initials[] = {
		{ ACCELERATION, "a" },
		{ ACCELERATION | NAME_TOTAL, "gf" },
		{ ACCELERATION | NAME_TOTAL, "gforce" },
		{ GYROSCOPE, "g" },
		{ GYROSCOPE, "w" },
		{ MAGNETOMETER, "m" },
		{ MAGNETOMETER, "b" },
	};

	if (!strcmp(text, "t")) {
		take_word(words, text, 1, NAME_TIME);
		return true;
	}
	for (size_t i = 0; i < ARRAY_SIZE(initials); i++) {
		const char *axis = text_after(text, initials[i].words);

		if (axis && strlen(axis) == 1 && strchr("xyz", *axis)) {
			take_word(words, text, (size_t)(axis - text), initials[i].meaning);
			take_word(words, axis, 1, AXIS);
			return true;
		}
	}
	return false;
}

/* Only the letters, in lower case, and the digits. */
static void squeeze(const char *text, char squeezed[static NAME_MAX_BYTES])
{
	for (; *text; text++)
		if (is_letter(*text) || isdigit((unsigned char)*text))
			*squeezed++ = (char)(*text | 0x20);
	*squeezed = '\0';
}

/* East Asian keyboards give full-width brackets. */
static void narrow_brackets(char *text)
{
	for (char *at = text; (at = strstr(at, "\xEF\xBC")); at++)
		if (at[2] == '\x88' || at[2] == '\x89')
			memcpy(at, (char[]){ ' ', at[2] == '\x88' ? '(' : ')', ' ' }, 3);
}

static enum quantity find_sensor(unsigned int meanings, const char *unit)
{
	if (meanings & GYROSCOPE)
		return QUANTITY_GYROSCOPE;
	if (meanings & MAGNETOMETER)
		return QUANTITY_MAGNETOMETER;
	if (meanings & ROTATION)
		return meanings & SPEED || unit_find(QUANTITY_GYROSCOPE, unit) ? QUANTITY_GYROSCOPE
									       : QUANTITY_NONE;
	if (meanings & LINEAR && !(meanings & SPEED))
		return QUANTITY_LINEAR;
	if (meanings & GRAVITY && !(meanings & NAME_TOTAL))
		return QUANTITY_GRAVITY;
	return meanings & ACCELERATION ? QUANTITY_ACCELEROMETER : QUANTITY_NONE;
}

static struct column_name parse(const char *text, bool with_unit)
{
	struct name_words words = { .name.axis = NO_AXIS };
	struct column_name *name = &words.name;
	char copy[NAME_MAX_BYTES], squeezed[NAME_MAX_BYTES] = "";

	text_copy(copy, sizeof(copy), text);
	narrow_brackets(copy);
	if (with_unit)
		cut_unit(copy, name->unit);
	squeeze(copy, squeezed);
	if (!take_initials(&words, squeezed))
		take_text(&words, copy);

	name->sensor = find_sensor(words.meanings, name->unit);
	name->marks = words.meanings & (2 * NAME_OTHER - 1);
	if (words.axes > 1)
		name->axis = NO_AXIS;
	if (name->sensor == QUANTITY_NONE && words.meanings & (ROTATION | SPEED))
		name->marks |= NAME_OTHER;
	if (name->strange || name->sensor != QUANTITY_NONE || words.axes || name->marks & NAME_TIME)
		name->marks &= ~(unsigned int)NAME_LABEL;
	if (text_after(squeezed, "accelerometeracceleration") ||
	    (name->marks & NAME_MOTION && name->sensor == QUANTITY_GRAVITY))
		name->marks |= NAME_APPLE;
	/* Whatever is in seconds is a time: "ticks_us". */
	if (unit_find(QUANTITY_TIME, name->unit))
		name->marks |= NAME_TIME;
	return *name;
}

struct column_name column_name_parse(const char *text)
{
	return parse(text, true);
}

struct column_name column_name_parse_file(const char *name)
{
	return parse(name, false);
}
