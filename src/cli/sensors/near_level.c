#include "cli/sensors/near_level.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>

#include "base/log.h"
#include "base/text.h"
#include "cli/sensors/finding.h"
#include "sensors/model/desktop.h"

#define STEADY_NS NS_PER_S
#define STEADY_SHARE 0.25f
#define NOISE_COUNTS 2
#define CLEARLY_APART 1.3f
/* The service turns far below 90% of the level, and an uncovered sensor must get there. */
#define FAR_SHARE 0.85f

/* A stretch of readings that are about alike. */
struct plateau {
	float low, high;
	int64_t start_ns;
};

static bool extend(struct plateau *plateau, const struct handset_event *event)
{
	float value = event->values[0];
	float low = fminf(plateau->low, value), high = fmaxf(plateau->high, value);

	if (plateau->start_ns && high - low <= STEADY_SHARE * fabsf(high) + NOISE_COUNTS)
		*plateau = (struct plateau){ low, high, plateau->start_ns };
	else
		*plateau = (struct plateau){ value, value, event->timestamp_ns };
	return event->timestamp_ns - plateau->start_ns >= STEADY_NS;
}

static bool is_above(const struct plateau *upper, const struct plateau *lower)
{
	return upper->low > CLEARLY_APART * fmaxf(lower->high, 0) + NOISE_COUNTS / 4.f;
}

/* With `other`, only one that is clearly apart from it will do. */
static int await_plateau(struct guide *guide, double seconds, const struct plateau *other,
			 struct plateau *plateau)
{
	int64_t deadline_ns = clock_now_ns() + (int64_t)(seconds * 1e9);
	struct handset_event event;
	int result;

	*plateau = (struct plateau){ 0 };
	while (!(result = guide_read(guide, deadline_ns, &event))) {
		if (!extend(plateau, &event))
			continue;
		if (!other || is_above(plateau, other) || is_above(other, plateau))
			return 0;
		plateau->start_ns = 0;
	}
	return result;
}

static int measure(struct guide *guide, double seconds, struct plateau *far, struct plateau *near)
{
	fputs("1. Leave the top of the screen uncovered.\n", stderr);

	int result = await_plateau(guide, seconds, NULL, far);

	if (result == -ETIMEDOUT)
		return log_fail(result,
				"the proximity sensor gave no steady reading within %g s\n"
				"Keep your hands away from it, and turn privacy off.",
				seconds);
	if (result)
		return result;
	fputs("2. Hold the phone to your ear, or a hand 2 cm above the earpiece.\n", stderr);
	result = await_plateau(guide, seconds, far, near);
	if (result == -ETIMEDOUT)
		return log_fail(
			result,
			"the proximity sensor did not tell covered from uncovered (%g) within %g s\n"
			"Cover it for two seconds. A case or a screen protector may be in its way.",
			far->high, seconds);
	if (!result && is_above(far, near)) {
		struct plateau first = *far;

		log_warning(
			"the reading fell, so the sensor is taken to have been covered at first");
		*far = *near;
		*near = first;
	}
	return result;
}

/* The reading falls with the square of the distance, so the middle is the geometric one. */
static float choose_level(const struct plateau *far, const struct plateau *near)
{
	float uncovered = fmaxf(far->high, 0);
	float level = fmaxf(sqrtf((uncovered + 1) * near->low), uncovered / FAR_SHARE);

	return fminf(ceilf(level), near->low);
}

static int find_sensor(struct guide *guide, struct handset_sensor *found)
{
	const struct handset_sensor *sensors;
	int count = handset_list(guide->session.handset, &sensors);
	bool decides_itself = false;

	for (int i = 0; i < count; i++) {
		*found = sensors[i];
		if (found->type == SENSOR_PROXIMITY_RAW)
			return 0;
		decides_itself |= found->type == HANDSET_SENSOR_PROXIMITY;
	}
	if (decides_itself)
		return log_fail(-EOPNOTSUPP,
				"this proximity sensor decides by itself what is near, "
				"so it has no level to calibrate");
	return log_fail(-ENOENT, "the service has no proximity sensor\nSee handset sensors list.");
}

int near_level_calibrate(struct guide *guide, const struct near_level_options *options,
			 struct json_object *report)
{
	struct handset_sensor sensor;
	struct plateau far, near;
	struct finding finding;
	char text[FLOAT_TEXT_MAX];
	int result = find_sensor(guide, &sensor);

	if (!result)
		result = guide_watch(guide, sensor.id);
	if (!result)
		result = measure(guide, options->seconds, &far, &near);
	if (result)
		return result;

	float level = choose_level(&far, &near);

	result = finding_describe(guide, &sensor, "near_level", float_to_text(level, text),
				  &finding);
	if (result)
		return result;
	if (report_as_json) {
		struct json_object *entry = report_object(report, "proximity");

		report_string(entry, "sensor", sensor.id);
		report_float(entry, "uncovered", far.high);
		report_float(entry, "covered", near.low);
		report_float(entry, "near_level", level);
		report_string(entry, "quirk", finding.text);
	} else {
		printf("# It reads %g uncovered and %g covered.\n%s", far.high, near.low,
		       finding.text);
		fflush(stdout);
	}
	if (options->save)
		return finding_save(&finding, options->config_path);
	fputs("Nothing was changed. Add --save to keep this as a local quirk.\n", stderr);
	return 0;
}
