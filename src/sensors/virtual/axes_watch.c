/*
 * Watches whether the inputs agree about turns, and learns the axes of a magnetometer that nothing
 * places. North is unknown while they disagree, and until those axes are learnt.
 */
#include <errno.h>
#include <string.h>
#include <strings.h>

#include "base/log.h"
#include "base/text.h"
#include "sensors/config/config.h"
#include "sensors/model/desktop.h"
#include "sensors/virtual/axes_file.h"
#include "sensors/virtual/internal.h"

#define SAMPLES_BETWEEN_TRIES 32

static const enum axes_sensor axes_sensors[INPUT_KINDS] = {
	[INPUT_GYROSCOPE] = AXES_GYROSCOPE,
	[INPUT_ACCELEROMETER] = AXES_ACCELEROMETER,
	[INPUT_MAGNETOMETER] = AXES_MAGNETOMETER,
};

static const struct handset_sensor *magnetometer(const struct virtual_sensors *sensors)
{
	return &sensors->inputs[INPUT_MAGNETOMETER].sensor;
}

/* Injected samples come in the device's axes. */
static bool must_learn(const struct virtual_sensors *sensors)
{
	return magnetometer(sensors)->flags & SENSOR_FLAG_AXES_UNKNOWN && !sensors->injected;
}

static bool has_learnt(const struct virtual_sensors *sensors)
{
	return must_learn(sensors) && sensors->watch.has_matrix;
}

void axes_watch_restart(struct virtual_sensors *sensors)
{
	struct axes_watch *watch = &sensors->watch;
	const char *directory = hub_state_directory(sensors->hub), *id = magnetometer(sensors)->id;

	watch->axes = (struct axes){ 0 };
	watch->logged = AXES_FAULT_NONE;
	watch->confirmed = false;
	if (!must_learn(sensors) || !strcmp(watch->sensor_id, id))
		return;

	int result = directory ? axes_file_load(directory, id, &watch->matrix) : -ENOTDIR;

	text_copy(watch->sensor_id, sizeof(watch->sensor_id), id);
	watch->has_matrix = !result;
	watch->writable = !result || result == -ENOENT || result == -EBADMSG;
}

bool axes_watch_hides_north(const struct virtual_sensors *sensors)
{
	return axes_fault(&sensors->watch.axes) || (must_learn(sensors) && !has_learnt(sensors));
}

struct vec3 axes_watch_turn_field(const struct virtual_sensors *sensors, struct vec3 field)
{
	return has_learnt(sensors) ? mat3_apply(&sensors->watch.matrix, field) : field;
}

struct mag_calibration axes_watch_turn_calibration(const struct virtual_sensors *sensors,
						   struct mag_calibration calibration, bool to_chip)
{
	if (!has_learnt(sensors))
		return calibration;

	const struct mat3 *matrix = &sensors->watch.matrix, identity = MAT3_IDENTITY;
	struct mat3 inverse = { mat3_apply(matrix, identity.x), mat3_apply(matrix, identity.y),
				mat3_apply(matrix, identity.z) };
	const struct mat3 *there = to_chip ? &inverse : matrix, *back = to_chip ? matrix : &inverse;
	struct mat3 half = mat3_multiply(&calibration.soft_iron, back);

	calibration.hard_iron = mat3_apply(there, calibration.hard_iron);
	calibration.soft_iron = mat3_multiply(there, &half);
	return calibration;
}

static enum hemisphere configured_hemisphere(const struct virtual_sensors *sensors)
{
	const char *text = config_get(hub_config(sensors->hub), "virtual", "hemisphere");

	return text ? hemisphere_from_choice(!strcasecmp(text, "south")) : HEMISPHERE_UNKNOWN;
}

static void try_to_learn(struct virtual_sensors *sensors)
{
	struct axes_watch *watch = &sensors->watch;
	char text[MOUNT_MATRIX_TEXT_MAX];
	struct mat3 turn;

	if (!axes_magnetometer_matrix(&watch->axes, configured_hemisphere(sensors), &turn))
		return;

	/* What has been learnt about its iron carries over, by way of the chip's axes. */
	calibration_save(sensors, false);
	watch->matrix = watch->has_matrix ? mat3_multiply(&turn, &watch->matrix) : turn;
	watch->has_matrix = true;
	log_info("the axes of %s have been learnt: %s", watch->sensor_id,
		 axes_file_format(&watch->matrix, text));
	if (watch->writable)
		axes_file_save(hub_state_directory(sensors->hub), watch->sensor_id, &watch->matrix);
	calibration_restart_filter(sensors);
}

/* That an unplaced magnetometer disagrees is no news. */
static enum axes_fault notable_fault(const struct virtual_sensors *sensors)
{
	enum axes_fault fault = axes_fault(&sensors->watch.axes);
	bool expected = must_learn(sensors) && !has_learnt(sensors) &&
			(fault == AXES_FAULT_MAGNETOMETER || fault == AXES_FAULT_EITHER);

	return expected ? AXES_FAULT_NONE : fault;
}

void axes_watch_feed(struct virtual_sensors *sensors, enum input_kind kind, int64_t time_ns,
		     struct vec3 reading)
{
	struct axes_watch *watch = &sensors->watch;

	if (watch->confirmed || !(sensors->fused_inputs & INPUT_BIT(INPUT_MAGNETOMETER)))
		return;
	axes_feed(&watch->axes, axes_sensors[kind], time_ns, reading);
	if (kind != INPUT_MAGNETOMETER || ++watch->samples % SAMPLES_BETWEEN_TRIES)
		return;

	if (must_learn(sensors) && axes_watch_hides_north(sensors) &&
	    (!watch->has_matrix || notable_fault(sensors) == AXES_FAULT_MAGNETOMETER))
		try_to_learn(sensors);
	watch->confirmed = !axes_watch_hides_north(sensors) && axes_confirmed(&watch->axes);

	enum axes_fault fault = notable_fault(sensors);

	if (fault && fault != watch->logged)
		log_limited(
			"%s, so the heading is unknown\n"
			"A mount matrix is wrong. Run 'handset sensors orient' to find the right one.",
			axes_fault_text(fault));
	else if (!fault && watch->logged)
		log_info("the motion sensors agree about turns after all");
	watch->logged = fault;
}

void axes_watch_dump(const struct virtual_sensors *sensors, FILE *out)
{
	char text[MOUNT_MATRIX_TEXT_MAX];

	if (!magnetometer(sensors)->handle)
		return;
	if (notable_fault(sensors))
		fprintf(out, "  axes: wrong: %s\n", axes_fault_text(notable_fault(sensors)));
	else if (axes_watch_hides_north(sensors))
		fputs("  axes: unknown: nothing says how the magnetometer is mounted\n", out);
	else
		fprintf(out, "  axes: %s\n",
			sensors->watch.confirmed ? "the sensors agree about turns"
						 : axes_fault_text(AXES_FAULT_NONE));
	if (has_learnt(sensors))
		fprintf(out, "  the magnetometer's learnt matrix: %s\n",
			axes_file_format(&sensors->watch.matrix, text));
}
