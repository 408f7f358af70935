/* Carries what is learnt about each sensor between the filter and its file. */
#include <errno.h>
#include <string.h>

#include "base/text.h"
#include "sensors/config/config.h"
#include "sensors/model/types.h"
#include "sensors/virtual/calibration_former.h"
#include "sensors/virtual/internal.h"

#define CHECK_INTERVAL_NS (60 * NS_PER_S)
#define WRITE_INTERVAL_NS (3600 * NS_PER_S)

enum motion_accuracy calibration_current(const struct virtual_sensors *sensors,
					 enum input_kind kind, union calibration *calibration)
{
	switch (kind) {
	case INPUT_GYROSCOPE:
		calibration->gyroscope = fusion_gyro_calibration(&sensors->fusion);
		return fusion_gyro_accuracy(&sensors->fusion);
	case INPUT_MAGNETOMETER:
		calibration->magnetometer = axes_watch_turn_calibration(
			sensors, fusion_mag_calibration(&sensors->fusion), true);
		/* Under wrong axes, what the filter takes for iron is none. */
		return sensors->watch.logged ? MOTION_ACCURACY_UNRELIABLE
					     : fusion_mag_accuracy(&sensors->fusion);
	default:
		calibration->accelerometer = sensors->accel_calibrator.calibration;
		return sensors->accel_calibrator.accuracy;
	}
}

static void collect(struct virtual_sensors *sensors)
{
	for_each_input(kind) {
		struct learnt *learnt = &sensors->learnt[kind];
		union calibration calibration = { .values = { 0 } };
		enum motion_accuracy accuracy = calibration_current(sensors, kind, &calibration);

		if (!sensors->injected && accuracy >= MOTION_ACCURACY_MEDIUM) {
			learnt->record.calibration = calibration;
			learnt->accuracy = accuracy;
		}
	}
}

/* NULL if there is none that applies to the samples now coming in. */
static const union calibration *known(const struct virtual_sensors *sensors, enum input_kind kind)
{
	const struct learnt *learnt = &sensors->learnt[kind];

	return learnt->accuracy && !sensors->injected ? &learnt->record.calibration : NULL;
}

void calibration_restart_filter(struct virtual_sensors *sensors)
{
	const union calibration *gyroscope = known(sensors, INPUT_GYROSCOPE);
	const union calibration *accelerometer = known(sensors, INPUT_ACCELEROMETER);
	const union calibration *magnetometer = known(sensors, INPUT_MAGNETOMETER);

	axes_watch_restart(sensors);
	fusion_init(&sensors->fusion);
	sensors->bare_field = (struct bare_field){ 0 };
	if (gyroscope)
		fusion_restore_gyro(&sensors->fusion, &gyroscope->gyroscope);
	if (magnetometer) {
		struct mag_calibration turned =
			axes_watch_turn_calibration(sensors, magnetometer->magnetometer, false);

		fusion_restore_mag(&sensors->fusion, &turned);
	}
	accel_calibrator_init(&sensors->accel_calibrator,
			      accelerometer ? &accelerometer->accelerometer : NULL);
	for_each_input(kind)
		sensors->inputs[kind].heard = false;
}

/* Returns whether a write is still owed. A gain in accuracy does not wait: there are only two. */
static bool save(const struct hub *hub, struct learnt *learnt, bool last_chance)
{
	const struct calibration_record *record = &learnt->record;

	if (!learnt->writable || !learnt->accuracy ||
	    (learnt->has_saved &&
	     !calibration_differs(record->kind, &record->calibration, &learnt->saved)))
		return false;
	if (!last_chance && learnt->accuracy <= learnt->written_accuracy &&
	    clock_now_ns() < learnt->quiet_until_ns)
		return true;

	learnt->quiet_until_ns = clock_now_ns() + WRITE_INTERVAL_NS;
	learnt->written_accuracy = MAX(learnt->written_accuracy, learnt->accuracy);
	if (calibration_file_save(hub_state_directory(hub), record))
		return true;
	learnt->saved = record->calibration;
	learnt->has_saved = true;
	return false;
}

static void check(struct loop_timer *timer)
{
	calibration_save(container_of(timer, struct virtual_sensors, save), false);
}

void calibration_save(struct virtual_sensors *sensors, bool last_chance)
{
	int64_t next_ns = INT64_MAX;

	collect(sensors);
	for_each_input(kind) {
		struct learnt *learnt = &sensors->learnt[kind];

		if (save(sensors->hub, learnt, last_chance))
			next_ns = MIN(next_ns, learnt->quiet_until_ns);
		if (learnt->writable && sensors->inputs[kind].setting.enabled)
			next_ns = MIN(next_ns, clock_now_ns() + CHECK_INTERVAL_NS);
	}
	if (next_ns == INT64_MAX)
		loop_timer_stop(&sensors->save);
	else
		loop_timer_start_at(hub_loop(sensors->hub), &sensors->save, next_ns, check);
}

static void load(const struct hub *hub, const struct handset_sensor *sensor, struct learnt *learnt)
{
	const char *matrix = config_get_for_sensor(hub_config(hub), sensor, "mount_matrix");
	const char *directory = hub_state_directory(hub);
	struct mount_matrix configured = mount_matrix_identity;
	char former_id[sizeof(sensor->id)];

	text_copy(learnt->record.sensor_id, sizeof(learnt->record.sensor_id), sensor->id);
	if (matrix)
		mount_matrix_parse(matrix, &configured);
	learnt->record.mount =
		mount_matrix_multiply(&configured, hub_correction(hub, sensor->handle));
	if (!directory)
		return;

	int result = calibration_former_load(directory, sensor_former_id(sensor, former_id),
					     &configured, &learnt->record);

	learnt->writable = !result || result == -ENOENT || result == -EBADMSG;
	if (!result) {
		learnt->saved = learnt->record.calibration;
		learnt->has_saved = true;
		learnt->accuracy = MOTION_ACCURACY_MEDIUM;
	}
}

/* Switches to the input's sensor, unless it is the one that was there before. */
void calibration_adopt(struct virtual_sensors *sensors, enum input_kind kind)
{
	const struct handset_sensor *sensor = &sensors->inputs[kind].sensor;
	struct learnt *learnt = &sensors->learnt[kind];

	if (!strcmp(learnt->record.sensor_id, sensor->id))
		return;
	collect(sensors);
	save(sensors->hub, learnt, true);
	*learnt = (struct learnt){ .record.kind = kind };
	load(sensors->hub, sensor, learnt);
	calibration_restart_filter(sensors);
}

/* Injected samples get a filter of their own, which knows nothing and teaches nothing. */
void calibration_follow_injection(struct virtual_sensors *sensors)
{
	if (sensors->injected == hub_injecting(sensors->hub))
		return;
	inputs_drain(sensors, true);
	collect(sensors);
	sensors->injected = !sensors->injected;
	calibration_restart_filter(sensors);
}
