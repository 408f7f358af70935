#include "cli/sensors/survey.h"

#include "base/log.h"
#include "base/text.h"
#include "motion/calibration.h"

/* No phone's sensor is read faster, so times that are closer are in a larger unit. */
#define MOST_RATE_HZ 2500
/* In rad/s. A gyroscope that reads deg/s seems to spin whenever it turns at all. */
#define TURNING 1.f
#define SPINNING 25.f
#define MOST_EXCESS 10
/* In µT: the Earth's field has at most 67. */
#define MOST_FIELD 120
#define CLEARLY_UPWARD 15
/* A tilt this large, of which the gyroscope felt under a tenth, was not felt. */
#define TILT RADIANS(45)
#define FELT_SHARE 0.1f
#define UP_SMOOTHING_S 1.f

static const struct expectation {
	enum axes_sensor sensor;
	float least, most; /* the length of an ordinary reading */
	const char *name, *columns, *unit;
} expectations[RECORDING_CHANNELS] = {
	[RECORDING_ACCELEROMETER] = { AXES_ACCELEROMETER, 3, 100, "accelerometer", "ax, ay, az",
				      "m/s², with gravity included" },
	[RECORDING_GYROSCOPE] = { AXES_GYROSCOPE, 0, 40, "gyroscope", "gx, gy, gz", "rad/s" },
	[RECORDING_MAGNETOMETER] = { AXES_MAGNETOMETER, 5, FIELD_MAX, "magnetometer", "mx, my, mz",
				     "µT" },
};

static void watch_tilt(struct survey *survey, struct vec3 acceleration, float seconds)
{
	if (!vec3_within(acceleration, ACCELERATION_MAX))
		return;
	survey->face_down += acceleration.z < -0.7f * vec3_length(acceleration);
	survey->up = vec3_mix(survey->up, acceleration, smoothing(seconds, UP_SMOOTHING_S));
	/* The first readings may be NaN, or zeros until the sensor has spoken. */
	if (vec3_within(survey->anchor, 0))
		survey->up = survey->anchor = acceleration;
	if (vec3_dot(vec3_normalize(survey->up), vec3_normalize(survey->anchor)) > cosf(TILT))
		return;
	survey->tilts++;
	survey->unfelt_tilts += survey->gyroscope_travel < FELT_SHARE * TILT;
	survey->anchor = survey->up;
	survey->gyroscope_travel = 0;
}

static void watch_rate(struct survey *survey, float rate, float seconds)
{
	survey->turning += rate > TURNING;
	survey->spinning += rate > SPINNING;
	if (isfinite(rate))
		survey->gyroscope_travel += rate * seconds;
}

void survey_add(struct survey *survey, const struct recording_row *row)
{
	for (enum recording_channel channel = 0; channel < RECORDING_CHANNELS; channel++) {
		const struct expectation *expected = &expectations[channel];
		struct survey_channel *seen = &survey->of[channel];

		if (!(row->present & survey->channels & RECORDING_BIT(channel)))
			continue;

		struct vec3 reading = vec3_load(row->values[channel]);
		float length = vec3_length(reading);
		float seconds = seen->readings ? (float)(row->time_ns - seen->last_ns) * 1e-9f : 0;

		if (!seen->readings++)
			seen->first_ns = row->time_ns;
		seen->last_ns = row->time_ns;
		seen->odd += !(length >= expected->least && length <= expected->most);
		seen->late += seconds * survey->least_rate_hz > 1;
		seen->stalled += seconds <= 0;
		if (!survey->orienting)
			continue;
		axes_feed(&survey->axes, expected->sensor, row->time_ns, reading);
		if (channel == RECORDING_ACCELEROMETER)
			watch_tilt(survey, reading, CLAMP(seconds, 0, 1));
		else if (channel == RECORDING_GYROSCOPE)
			watch_rate(survey, length, CLAMP(seconds, 0, 1));
	}
}

static bool check_times(const struct survey *survey, enum recording_channel channel)
{
	const struct survey_channel *seen = &survey->of[channel], *lead = &survey->of[0];
	const char *name = expectations[channel].name, *path = survey->path;
	double span_s = (double)(seen->last_ns - seen->first_ns) / 1e9;

	if (!seen->readings)
		log_warning("%s has no %s samples", path, name);
	else if (seen->readings > 10 && (span_s <= 0 || seen->stalled > seen->readings * 9 / 10))
		log_warning(
			"%s: the %s's time does not advance\nSort the rows by time, or give --sample-rate.",
			path, name);
	else if (seen->late > seen->readings / 2 && channel != RECORDING_MAGNETOMETER)
		log_warning(
			"%s has under %g %s samples a second, which is too few; is t in seconds?\nIf not, give its unit with --unit time=UNIT.",
			path, (double)survey->least_rate_hz, name);
	else if ((double)seen->readings > 10 + MOST_RATE_HZ * span_s)
		log_warning(
			"%s has over %d %s samples a second; is t in seconds?\nIf not, give its unit with --unit time=UNIT.",
			path, MOST_RATE_HZ, name);
	else if (MIN(seen->last_ns, lead->last_ns) - MAX(seen->first_ns, lead->first_ns) <
			 (lead->last_ns - lead->first_ns) / 2 &&
		 seen->readings > 10)
		log_warning("%s has %s samples for under half of the accelerometer's time", path,
			    name);
	else
		return true;
	return false;
}

static const char *doubt_unit(const struct survey *survey, enum recording_channel channel)
{
	const struct survey_channel *seen = &survey->of[channel];

	if (seen->odd > seen->readings / 4)
		return "many odd readings";
	if (channel == RECORDING_MAGNETOMETER && axes_field_strength(&survey->axes) > MOST_FIELD)
		return "a field far stronger than the Earth's";
	if (channel != RECORDING_GYROSCOPE)
		return NULL;
	if (survey->spinning > 3 + survey->turning / 20 ||
	    axes_gyroscope_excess(&survey->axes) > MOST_EXCESS)
		return "turns far larger than the other sensors show";
	if (survey->unfelt_tilts > survey->tilts / 2)
		return "turns far smaller than the other sensors show";
	return NULL;
}

bool survey_check_units(struct survey *survey)
{
	bool well = true;

	for (enum recording_channel channel = 0; channel < RECORDING_CHANNELS; channel++)
		if (survey->channels & RECORDING_BIT(channel) && !check_times(survey, channel))
			return false;
	axes_judge(&survey->axes);
	for (enum recording_channel channel = 0; channel < RECORDING_CHANNELS; channel++) {
		const struct expectation *expected = &expectations[channel];
		const char *doubt = survey->channels & RECORDING_BIT(channel)
					    ? doubt_unit(survey, channel)
					    : NULL;

		if (doubt)
			log_warning(
				"%s has %s; are %s in %s?\nIf not, give their unit with --unit %s=UNIT.",
				survey->path, doubt, expected->columns, expected->unit,
				expected->name);
		well &= !doubt;
	}
	return well;
}

/* As in "y, x, -z". */
static void describe_axes(const struct mat3 *matrix, char text[static 16])
{
	char *end = text;

	for (int row = 0; row < 3; row++) {
		for (int axis = 0; axis < 3; axis++) {
			float cell = vec3_component(mat3_row(matrix, row), axis);

			if (cell < 0)
				*end++ = '-';
			if (cell != 0)
				*end++ = "xyz"[axis];
		}
		*end++ = row < 2 ? ',' : '\0';
	}
}

static void warn_of_fault(const struct survey *survey, enum axes_fault fault)
{
	bool gyroscope = fault == AXES_FAULT_GYROSCOPE;
	char advice[160] = "Put the axes right with --column SENSOR=X,Y,Z; a minus reverses one.",
	     axes[16];
	struct mat3 matrix;

	if (gyroscope ? axes_gyroscope_matrix(&survey->axes, &matrix)
		      : fault != AXES_FAULT_ACCELEROMETER &&
				axes_magnetometer_matrix(&survey->axes, survey->hemisphere,
							 &matrix)) {
		describe_axes(&matrix, axes);
		text_format(
			advice, sizeof(advice),
			"They agree with its axes taken as %s; give its columns so with --column %s=X,Y,Z.",
			axes, gyroscope ? "gyroscope" : "magnetometer");
	}
	log_warning("%s: %s, so the heading is unknown\n%s", survey->path, axes_fault_text(fault),
		    advice);
}

void survey_check_axes(struct survey *survey, float upward_field)
{
	enum hemisphere seen = axes_hemisphere(&survey->axes);
	const char *doubt = NULL;

	if (axes_fault(&survey->axes)) {
		warn_of_fault(survey, axes_fault(&survey->axes));
		return;
	}
	if (!seen && fabsf(upward_field) > CLEARLY_UPWARD)
		seen = upward_field > 0 ? HEMISPHERE_SOUTH : HEMISPHERE_NORTH;

	/* Reversing all of a sensor's axes changes no turn. It shows only in the dip, or the pose.
	 */
	if (seen == HEMISPHERE_SOUTH && survey->hemisphere != HEMISPHERE_SOUTH)
		doubt = "the field points upward, as it does only south of the equator (--hemisphere south)";
	else if (seen == HEMISPHERE_NORTH && survey->hemisphere == HEMISPHERE_SOUTH)
		doubt = "the field points downward, as it does only north of the equator";
	else if (survey->face_down > survey->of[RECORDING_ACCELEROMETER].readings * 3 / 4 &&
		 !(seen && survey->hemisphere))
		doubt = "the phone seems to be face down nearly all the time";
	if (doubt)
		log_warning(
			"%s: %s; is the accelerometer's sign reversed, as iOS writes it?\nIf so, give --unit accelerometer=-m/s2 or -g. A reversed magnetometer takes -uT.",
			survey->path, doubt);
}
