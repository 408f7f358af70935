#include "sensors/drivers/akm8976/compass.h"

#include <string.h>

#include "base/log.h"
#include "sensors/drivers/akm8976/chip.h"

/* A magnet that passes by should not cost the calibration. */
#define CLIPPED_FRAMES_LIMIT 41

static float microtesla_per_unit(const struct akm_values *values, int axis)
{
	return (float)AKM_NOMINAL_SENSITIVITY / AKM_PER_MICROTESLA /
	       values->field_sensitivity[axis];
}

static struct vec3 to_microtesla(const struct akm_values *values, const int16_t units[static 3])
{
	return vec3(units[0] * microtesla_per_unit(values, 0),
		    units[1] * microtesla_per_unit(values, 1),
		    units[2] * microtesla_per_unit(values, 2));
}

static int write_dacs(int fd, const int16_t codes[static 3])
{
	const uint8_t bytes[] = { (uint8_t)codes[0], (uint8_t)codes[1], (uint8_t)codes[2] };

	return akm_chip_write(fd, AKM_FIELD_DAC, bytes, sizeof(bytes));
}

int akm_compass_start(struct akm_compass *compass, int fd, struct akm_values *values)
{
	const struct akm_field_calibration *current = &values->current;

	if (!compass->started || memcmp(&compass->learnt, current, sizeof(*current)) != 0) {
		struct mag_calibration saved = { to_microtesla(values, current->offset),
						 MAT3_IDENTITY };

		*compass = (struct akm_compass){ .learnt = *current, .started = true };
		mag_calibrator_init(&compass->calibrator, current->accuracy > 0 ? &saved : NULL);
	}
	return write_dacs(fd, current->dac);
}

/* A binary search on all axes at once for the DACs that bring the samples nearest to zero. */
static int search_dacs(int fd, int16_t codes[static 3])
{
	memset(codes, 0, 3 * sizeof(*codes));
	for (int step = (AKM_DAC_MAX + 1) / 2;; step /= 2) {
		struct akm_frame frame;
		int error = write_dacs(fd, codes);

		if (!error)
			error = akm_chip_measure(fd, &frame);
		if (error)
			return error;
		for (int axis = 0; axis < 3; axis++) {
			int sample = akm_sixteenths(frame.field[axis]);
			int last_move = akm_round((double)sample / AKM_DAC_STEP);
			int move = !step ? last_move : sample > 0 ? step : -step;

			codes[axis] = akm_dac_code(akm_dac_value(codes[axis]) + move);
		}
		if (!step)
			return 0;
	}
}

static int find_range(struct akm_compass *compass, int fd, struct akm_values *values)
{
	struct akm_field_calibration *current = &values->current;
	int16_t codes[3];
	int error = search_dacs(fd, codes);

	if (error)
		return error;
	for (int axis = 0; axis < 3; axis++) {
		int move = akm_dac_value(codes[axis]) - akm_dac_value(current->dac[axis]);

		current->offset[axis] = akm_round(current->offset[axis] - move * AKM_DAC_STEP);
		current->dac[axis] = codes[axis];
	}
	current->accuracy = MOTION_ACCURACY_UNRELIABLE;
	compass->started = false;
	log_limited("the magnetometer was out of range; turn the phone about to calibrate it");
	return akm_compass_start(compass, fd, values);
}

/* A first rough fit that agrees with a better saved offset does not replace it. */
static void adopt_fit(const struct mag_calibrator *calibrator, struct akm_values *values)
{
	struct akm_field_calibration *current = &values->current;
	struct vec3 fitted = calibrator->calibration.hard_iron;
	float offset[3];

	if ((int)calibrator->accuracy < current->accuracy &&
	    vec3_distance(fitted, to_microtesla(values, current->offset)) < 2 * calibrator->error)
		return;
	vec3_store(fitted, offset);
	for (int axis = 0; axis < 3; axis++)
		current->offset[axis] = akm_round(offset[axis] / microtesla_per_unit(values, axis));
	current->accuracy = (int16_t)calibrator->accuracy;
}

/* Between fits the calibrator's accuracy falls while a disturbance lasts, and then recovers. */
static void follow_accuracy(struct akm_field_calibration *current, int before, int now)
{
	if (now < before)
		current->accuracy = (int16_t)MIN(current->accuracy, now);
	else if (now > before)
		current->accuracy = (int16_t)MAX(current->accuracy, now);
}

int akm_compass_feed(struct akm_compass *compass, int fd, struct akm_values *values,
		     const struct akm_frame *frame)
{
	enum motion_accuracy before = compass->calibrator.accuracy;
	int16_t units[3];

	for (int axis = 0; axis < 3; axis++) {
		if (akm_sample_clipped(frame->field[axis]))
			return ++compass->clipped_frames < CLIPPED_FRAMES_LIMIT
				       ? 0
				       : find_range(compass, fd, values);
		units[axis] = (int16_t)akm_sixteenths(frame->field[axis]);
	}
	if (mag_calibrator_feed(&compass->calibrator, to_microtesla(values, units)))
		adopt_fit(&compass->calibrator, values);
	else
		follow_accuracy(&values->current, (int)before, (int)compass->calibrator.accuracy);
	compass->learnt = values->current;
	return 1;
}
