/*
 * Samples are averaged over short slices, and each pair of sensors is fitted to its law. A map is
 * held to be wrong only when another one does far better and accounts for what was seen: magnets,
 * shaking and bias spoil the fit of every map alike.
 */
#include "motion/axes.h"

#include "base/clock.h"
#include "motion/calibration.h"

/* Physics: a hand turns a phone by well under a radian in this time. */
#define SLICE_S 0.08f
#define SLICE_NS (80 * NS_PER_MS)
/* Physics: the Earth's field has 22 to 67 µT, and buildings add and take some. */
#define FIELD_USUAL 45.f
#define FIELD_WEAKEST 15.f
#define FIELD_STRONGEST 80.f
/* Physics: twice the bias of a poor gyroscope, in rad/s. Slower turns are no evidence. */
#define RATE_LEAST 0.25f
/* Physics: beyond this the turn of a slice is no longer a small angle. */
#define RATE_MOST 8.f

/* Tuned: smoothing that takes off the bounce of steps and the delays between the sensors. */
#define SMOOTHING_S 0.3f
#define SLICES_PER_OBSERVATION 3
/* Tuned: what stays for this long is the gyroscope's bias, and is taken off. */
#define STEADY_S 4.f
/* Tuned: the accelerometer shows the vertical while within this of 1 g, in m/s². */
#define CALM 1.f
/* Tuned: a new observation of the dip needs this much of a new tilt, in radians. */
#define TILT_LEAST 0.15f
/* Tuned: the least upward or downward field that shows the hemisphere, in µT. */
#define UPWARD_LEAST 8.f
/* Tuned: observations for a first verdict, for one at full weight, between two, and kept. */
#define COUNT_LEAST 10
#define COUNT_FULL 30
#define COUNT_BETWEEN 64
#define COUNT_KEPT 1024

/* Tuned, all of them. */
static const struct rule {
	enum axis_law law;
	float unexplained; /* of the change, or for the dip in µT², by a map that is right */
	float floor;	   /* a misfit that means nothing, added to each */
	float worse;	   /* times the best misfit: the map is ruled out */
} rules[AXES_PAIRS] = {
	[AXES_GYROSCOPE_AND_ACCELEROMETER] = { AXIS_LAW_TURN, 0.4f, 0.01f, 2.5f },
	[AXES_GYROSCOPE_AND_MAGNETOMETER] = { AXIS_LAW_TURN_WITH_OFFSET, 0.4f, 0.008f, 2.5f },
	[AXES_ACCELEROMETER_AND_MAGNETOMETER] = { AXIS_LAW_DIP, 16, 3, 5 },
};

static const float reading_limits[AXES_SENSORS] = {
	[AXES_GYROSCOPE] = ROTATION_RATE_MAX,
	[AXES_ACCELEROMETER] = ACCELERATION_MAX,
	[AXES_MAGNETOMETER] = FIELD_MAX,
};

/* How many times worse than the best a map is, as a share of what rules it out. */
static float doubt(const struct axes *axes, enum axes_pair pair, unsigned int map)
{
	const struct axes_comparison *comparison = &axes->pairs[pair];
	float best = comparison->misfits[comparison->best];

	return (comparison->misfits[map] - best) / (best + rules[pair].floor) /
	       (rules[pair].worse - 1) * comparison->weight;
}

static bool disagree(const struct axes *axes, enum axes_pair pair)
{
	return doubt(axes, pair, 0) >= 1;
}

/* The doubt of the second best map: from 1 on, only the best is left. */
static float certainty(const struct axes *axes, enum axes_pair pair)
{
	unsigned int best = axes->pairs[pair].best;
	unsigned int twin = rules[pair].law == AXIS_LAW_DIP ? best ^ 1 : best;
	float least = 1;

	for (unsigned int map = 0; map < AXIS_MAPS; map++)
		if (map != best && map != twin)
			least = fminf(least, doubt(axes, pair, map));
	return least;
}

static bool agree(const struct axes *axes, enum axes_pair pair)
{
	return axes->pairs[pair].best == 0 && certainty(axes, pair) >= 1;
}

static enum axes_fault find_fault(const struct axes *axes)
{
	if (disagree(axes, AXES_GYROSCOPE_AND_ACCELEROMETER))
		return agree(axes, AXES_GYROSCOPE_AND_MAGNETOMETER) ? AXES_FAULT_ACCELEROMETER
								    : AXES_FAULT_GYROSCOPE;
	if (disagree(axes, AXES_GYROSCOPE_AND_MAGNETOMETER))
		return agree(axes, AXES_GYROSCOPE_AND_ACCELEROMETER) ? AXES_FAULT_MAGNETOMETER
								     : AXES_FAULT_EITHER;
	/* The dip is the weaker witness, and is heard only where the gyroscope has not been. */
	if (disagree(axes, AXES_ACCELEROMETER_AND_MAGNETOMETER) &&
	    axes->pairs[AXES_GYROSCOPE_AND_MAGNETOMETER].fit.count == 0)
		return AXES_FAULT_MAGNETOMETER;
	return AXES_FAULT_NONE;
}

static void judge_pair(struct axes *axes, enum axes_pair pair)
{
	struct axes_comparison *comparison = &axes->pairs[pair];
	const struct rule *rule = &rules[pair];
	struct axis_fit *fit = &comparison->fit;
	float scale = 1;

	if (fit->count < COUNT_LEAST)
		return;
	comparison->best = 0;
	for (unsigned int map = 0; map < AXIS_MAPS; map += 2) {
		struct axis_trial trial = axis_fit_try(fit, rule->law, map);

		comparison->misfits[map] = trial.misfit;
		comparison->misfits[map + 1] = trial.negated_misfit;
		for (unsigned int tried = map; tried <= map + 1; tried++)
			if (comparison->misfits[tried] < comparison->misfits[comparison->best])
				comparison->best = tried;
		if (rule->law != AXIS_LAW_DIP)
			scale = trial.change;
		else if (!trial.has_offset) /* the tilts are too alike to tell anything */
			scale = 0;
	}
	comparison->explains = comparison->misfits[comparison->best] < rule->unexplained * scale;
	comparison->weight = comparison->explains ? MIN(fit->count / COUNT_FULL, 1) : 0;
	if (fit->count >= COUNT_KEPT)
		axis_fit_age(fit);
	comparison->next_count = fit->count + MIN(fit->count / 4, COUNT_BETWEEN);

	/* A fault stays through a spell of poor evidence, until the sensors are seen to agree. */
	enum axes_fault fault = find_fault(axes);

	if (fault || agree(axes, AXES_GYROSCOPE_AND_MAGNETOMETER) ||
	    agree(axes, AXES_ACCELEROMETER_AND_MAGNETOMETER))
		axes->fault = fault;
}

void axes_judge(struct axes *axes)
{
	for (enum axes_pair pair = 0; pair < AXES_PAIRS; pair++)
		judge_pair(axes, pair);
}

static void observe(struct axes *axes, enum axes_pair pair, const struct axis_features *features,
		    float weight)
{
	struct axes_comparison *comparison = &axes->pairs[pair];

	axis_fit_add(&comparison->fit, features, weight);
	if (comparison->fit.count >= comparison->next_count)
		judge_pair(axes, pair);
}

static struct vec3 slice_mean(const struct axes_slice *slice)
{
	return vec3_scale(slice->sum, 1 / slice->count);
}

static void compare_turn(struct axes *axes, enum axes_pair pair, enum axes_sensor sensor,
			 float usual_length)
{
	const struct axes_slice *now = &axes->slices[sensor], *before = &axes->previous[sensor];
	const struct axes_slice *rate = &axes->slices[AXES_GYROSCOPE];
	const struct axes_slice *rate_before = &axes->previous[AXES_GYROSCOPE];
	struct axis_features *smooth = axes->pairs[pair].smooth;
	struct axis_features *steady = &axes->pairs[pair].steady;

	if (!now->count || !before->count || !rate->count || !rate_before->count)
		return;

	struct axis_features input = axis_features_of_turn(
		vec3_mix(slice_mean(rate), slice_mean(rate_before), 0.5f),
		vec3_mix(slice_mean(now), slice_mean(before), 0.5f),
		vec3_scale(vec3_sub(slice_mean(now), slice_mean(before)), 1 / SLICE_S));
	float share = smoothing(SLICE_S, SMOOTHING_S);

	if (axis_features_rate(&input) > RATE_MOST)
		return;

	for (size_t i = 0; i < AXIS_FIT_FEATURES; i++) {
		float unsteady = input.values[i] - steady->values[i];

		steady->values[i] += smoothing(SLICE_S, STEADY_S) * unsteady;
		smooth[0].values[i] += share * (unsteady - smooth[0].values[i]);
		smooth[1].values[i] += share * (smooth[0].values[i] - smooth[1].values[i]);
	}
	if (axes->slice_count % SLICES_PER_OBSERVATION ||
	    axis_features_rate(&smooth[1]) < RATE_LEAST)
		return;

	/* No observation outweighs the others, be it a quick turn or a magnet that came near. */
	observe(axes, pair, &smooth[1],
		1 / (square(usual_length * axis_features_rate(&smooth[1])) +
		     square(axis_features_change(&smooth[1]))));
}

static void compare_dip(struct axes *axes)
{
	const struct axes_slice *slices = axes->slices,
				*before = &axes->previous[AXES_ACCELEROMETER];

	if (!slices[AXES_ACCELEROMETER].count || !slices[AXES_MAGNETOMETER].count || !before->count)
		return;

	struct vec3 acceleration = slice_mean(&slices[AXES_ACCELEROMETER]);
	struct vec3 field = slice_mean(&slices[AXES_MAGNETOMETER]);
	struct vec3 up = vec3_normalize(acceleration);

	if (fabsf(vec3_length(acceleration) - STANDARD_GRAVITY) > CALM ||
	    vec3_distance(acceleration, slice_mean(before)) > 2 * CALM ||
	    vec3_distance(up, axes->last_up) < TILT_LEAST)
		return;

	struct axis_features features = axis_features_of_dip(up, field);

	axes->last_up = up;
	axes->field_count++;
	axes->usual_fields +=
		vec3_within(field, FIELD_STRONGEST) && !vec3_within(field, FIELD_WEAKEST);
	observe(axes, AXES_ACCELEROMETER_AND_MAGNETOMETER, &features, 1);
}

static void end_slice(struct axes *axes)
{
	axes->slice_count++;
	compare_turn(axes, AXES_GYROSCOPE_AND_ACCELEROMETER, AXES_ACCELEROMETER, STANDARD_GRAVITY);
	compare_turn(axes, AXES_GYROSCOPE_AND_MAGNETOMETER, AXES_MAGNETOMETER, FIELD_USUAL);
	compare_dip(axes);
}

void axes_feed(struct axes *axes, enum axes_sensor sensor, int64_t time_ns, struct vec3 reading)
{
	int64_t elapsed_ns = (int64_t)((uint64_t)time_ns - (uint64_t)axes->slice_ns);

	if (!vec3_within(reading, reading_limits[sensor]))
		return;
	if (elapsed_ns >= SLICE_NS || elapsed_ns < -SLICE_NS) {
		bool continues = elapsed_ns > 0 && elapsed_ns < 2 * SLICE_NS;

		end_slice(axes);
		for (size_t i = 0; i < AXES_SENSORS; i++) {
			axes->previous[i] = continues ? axes->slices[i] : (struct axes_slice){ 0 };
			axes->slices[i] = (struct axes_slice){ 0 };
		}
		axes->slice_ns = continues ? axes->slice_ns + SLICE_NS : time_ns;
	}
	axes->slices[sensor].sum = vec3_add(axes->slices[sensor].sum, reading);
	axes->slices[sensor].count++;
}

const char *axes_fault_text(enum axes_fault fault)
{
	static const char *const texts[] = {
		[AXES_FAULT_NONE] = "no disagreement has shown",
		[AXES_FAULT_MAGNETOMETER] =
			"the magnetometer disagrees with the other sensors about turns",
		[AXES_FAULT_EITHER] = "the magnetometer disagrees with the gyroscope about turns",
		[AXES_FAULT_GYROSCOPE] =
			"the gyroscope disagrees with the accelerometer about turns",
		[AXES_FAULT_ACCELEROMETER] =
			"the accelerometer disagrees with the gyroscope and the magnetometer about turns",
	};

	return texts[fault];
}

bool axes_confirmed(const struct axes *axes)
{
	return agree(axes, AXES_GYROSCOPE_AND_ACCELEROMETER) &&
	       agree(axes, AXES_GYROSCOPE_AND_MAGNETOMETER);
}

/* By way of the gyroscope where there is one, else from the dip. */
static float magnetometer_certainty(const struct axes *axes, bool *by_gyroscope)
{
	*by_gyroscope = axes->pairs[AXES_GYROSCOPE_AND_MAGNETOMETER].fit.count > 0;
	if (!*by_gyroscope)
		return certainty(axes, AXES_ACCELEROMETER_AND_MAGNETOMETER);
	return fminf(certainty(axes, AXES_GYROSCOPE_AND_MAGNETOMETER),
		     disagree(axes, AXES_GYROSCOPE_AND_ACCELEROMETER)
			     ? certainty(axes, AXES_GYROSCOPE_AND_ACCELEROMETER)
			     : 1);
}

float axes_progress(const struct axes *axes, enum axes_sensor sensor)
{
	return sensor == AXES_MAGNETOMETER ? magnetometer_certainty(axes, &(bool){ 0 })
					   : certainty(axes, AXES_GYROSCOPE_AND_ACCELEROMETER);
}

bool axes_gyroscope_matrix(const struct axes *axes, struct mat3 *matrix)
{
	*matrix = axis_map_matrix(axes->pairs[AXES_GYROSCOPE_AND_ACCELEROMETER].best);
	return certainty(axes, AXES_GYROSCOPE_AND_ACCELEROMETER) >= 1;
}

static struct axis_trial try_best(const struct axes *axes, enum axes_pair pair)
{
	return axis_fit_try(&axes->pairs[pair].fit, rules[pair].law, axes->pairs[pair].best);
}

/*
 * Where the magnetometer's readings seem to be from, once this map has been applied. If the turns
 * do not show its offset, it can only be taken on trust to have none.
 */
static enum hemisphere hemisphere_under(const struct axes *axes, unsigned int map, bool trusting)
{
	const struct axis_fit *fit = &axes->pairs[AXES_ACCELEROMETER_AND_MAGNETOMETER].fit;
	struct axis_trial turn = try_best(axes, AXES_GYROSCOPE_AND_MAGNETOMETER);
	struct axis_trial dip = axis_fit_try(fit, AXIS_LAW_DIP, map);
	struct mat3 matrix = axis_map_matrix(map);
	struct vec3 offset = { 0 };

	if (axes->pairs[AXES_GYROSCOPE_AND_MAGNETOMETER].explains && turn.has_offset)
		offset = mat3_apply(&matrix, turn.offset);
	else if (axes->pairs[AXES_ACCELEROMETER_AND_MAGNETOMETER].explains)
		offset = dip.offset;
	else if (!trusting || axes->usual_fields < 0.9f * axes->field_count)
		return HEMISPHERE_UNKNOWN;

	float upward = axis_fit_upward(fit, map, offset);

	if (fabsf(upward) < UPWARD_LEAST)
		return HEMISPHERE_UNKNOWN;
	return upward < 0 ? HEMISPHERE_NORTH : HEMISPHERE_SOUTH;
}

enum hemisphere axes_hemisphere(const struct axes *axes)
{
	return axes->fault ? HEMISPHERE_UNKNOWN : hemisphere_under(axes, 0, true);
}

/* The map that leads from the magnetometer's axes to the gyroscope's, and on to the device's. */
static unsigned int map_by_gyroscope(const struct axes *axes)
{
	enum axes_pair pair = AXES_GYROSCOPE_AND_ACCELEROMETER;
	struct mat3 to_device = axis_map_matrix(disagree(axes, pair) ? axes->pairs[pair].best : 0);
	struct mat3 to_field = axis_map_matrix(axes->pairs[AXES_GYROSCOPE_AND_MAGNETOMETER].best);
	unsigned int map = 0;

	for (; map < AXIS_MAPS - 1; map++) {
		struct mat3 matrix = axis_map_matrix(map);
		struct mat3 chained = mat3_multiply(&matrix, &to_field);

		if (vec3_equal(chained.x, to_device.x) && vec3_equal(chained.y, to_device.y) &&
		    vec3_equal(chained.z, to_device.z))
			break;
	}
	return map;
}

bool axes_magnetometer_matrix(const struct axes *axes, enum hemisphere hemisphere,
			      struct mat3 *matrix)
{
	bool by_gyroscope;

	if (magnetometer_certainty(axes, &by_gyroscope) < 1)
		return false;

	unsigned int map = by_gyroscope ? map_by_gyroscope(axes)
					: axes->pairs[AXES_ACCELEROMETER_AND_MAGNETOMETER].best;
	enum hemisphere seen = hemisphere_under(axes, map, false);

	*matrix = axis_map_matrix(seen == (hemisphere ?: HEMISPHERE_NORTH) ? map : map ^ 1);
	return seen && (hemisphere || vec3_dot(vec3_cross(matrix->x, matrix->y), matrix->z) > 0);
}

float axes_gyroscope_excess(const struct axes *axes)
{
	float most = 0;

	for (enum axes_pair pair = 0; pair <= AXES_GYROSCOPE_AND_MAGNETOMETER; pair++) {
		struct axis_trial trial = axis_fit_try(&axes->pairs[pair].fit, rules[pair].law, 0);

		if (axes->pairs[pair].fit.count >= COUNT_LEAST && trial.change > 0)
			most = fmaxf(most, sqrtf(trial.predicted / trial.change));
	}
	return most;
}

float axes_field_strength(const struct axes *axes)
{
	enum axes_pair pair = AXES_GYROSCOPE_AND_MAGNETOMETER;
	struct axis_trial trial = try_best(axes, pair);
	float explained = trial.change - trial.misfit;

	/* By the weights, `change` is x / (1 + x), with x the square of strength over the usual. */
	if (axes->pairs[pair].fit.count < 3 || explained < trial.change / 2)
		return 0;
	return FIELD_USUAL * sqrtf(explained / fmaxf(1 - trial.change, 1e-6f));
}
