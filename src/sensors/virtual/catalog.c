/* One row for each virtual sensor. */
#include "sensors/virtual/internal.h"

#define GYRO INPUT_BIT(INPUT_GYROSCOPE)
#define ACCEL INPUT_BIT(INPUT_ACCELEROMETER)
#define MAG INPUT_BIT(INPUT_MAGNETOMETER)

#define TURNING_PERIOD_NS (20 * NS_PER_MS) /* to integrate the gyroscope through a run */
#define LEARNING_PERIOD_NS (40 * NS_PER_MS)

#define FUSED(symbol, ...)                                                    \
	{                                                                     \
		HANDSET_SENSOR_##symbol, __VA_ARGS__, .engine = ENGINE_FUSION \
	}
#define GESTURE(symbol, name, update, period_ns, patience_ms, engine, max_range) \
	{                                                                        \
		HANDSET_SENSOR_##symbol, name, update, ACCEL, 0, period_ns,      \
			(patience_ms)*NS_PER_MS, engine, max_range               \
	}

/* clang-format off */
const struct output_kind output_kinds[] = {
	FUSED(ROTATION_VECTOR, "Rotation vector", update_rotation_vector,
	      GYRO | ACCEL | MAG, 0, TURNING_PERIOD_NS, .max_range = 1),
	FUSED(GAME_ROTATION_VECTOR, "Game rotation vector", update_game_rotation_vector,
	      GYRO | ACCEL, 0, TURNING_PERIOD_NS, .max_range = 1),
	FUSED(GEOMAGNETIC_ROTATION_VECTOR, "Geomagnetic rotation vector",
	      update_geomagnetic_rotation_vector,
	      ACCEL | MAG, 0, LEARNING_PERIOD_NS, .max_range = 1),
	FUSED(GRAVITY, "Gravity", update_gravity,
	      GYRO | ACCEL, 0, TURNING_PERIOD_NS, .max_range = STANDARD_GRAVITY),
	FUSED(LINEAR_ACCELERATION, "Linear acceleration", update_linear_acceleration,
	      GYRO | ACCEL, 0, TURNING_PERIOD_NS, .max_range = 16 * STANDARD_GRAVITY),
	FUSED(ORIENTATION, "Orientation", update_orientation,
	      ACCEL | MAG, GYRO, TURNING_PERIOD_NS, .max_range = 360, .is_rotation_form = true),
	FUSED(HEADING, "Heading", update_heading,
	      ACCEL | MAG, GYRO, TURNING_PERIOD_NS, .max_range = 360, .is_rotation_form = true),

	FUSED(GYROSCOPE, "Calibrated gyroscope", update_calibrated,
	      GYRO, ACCEL, TURNING_PERIOD_NS),
	FUSED(MAGNETIC_FIELD, "Calibrated magnetometer", update_calibrated,
	      MAG, 0, LEARNING_PERIOD_NS),
	{ HANDSET_SENSOR_ACCELEROMETER, "Calibrated accelerometer", update_calibrated,
	  ACCEL, 0, 100 * NS_PER_MS },

	GESTURE(STEP_DETECTOR, "Step detector", update_step_detector,
		STEPS_PERIOD_NS, 500, ENGINE_STEPS, 1),
	GESTURE(STEP_COUNTER, "Step counter", update_step_counter,
		STEPS_PERIOD_NS, 2000, ENGINE_STEPS, (float)UINT32_MAX),
	GESTURE(SIGNIFICANT_MOTION, "Significant motion", update_significant_motion,
		STEPS_PERIOD_NS, 2000, ENGINE_STEPS, 1),
	GESTURE(TILT_DETECTOR, "Tilt detector", update_tilt_detector,
		ACTIVITY_PERIOD_NS, 500, ENGINE_NONE, 1),
	GESTURE(STATIONARY_DETECT, "Stationary detect", update_stationary_detect,
		ACTIVITY_PERIOD_NS, 2000, ENGINE_NONE, 1),
	GESTURE(MOTION_DETECT, "Motion detect", update_motion_detect,
		ACTIVITY_PERIOD_NS, 2000, ENGINE_NONE, 1),
	GESTURE(DEVICE_ORIENTATION, "Device orientation", update_device_orientation,
		SCREEN_PERIOD_NS, 0, ENGINE_NONE, 3),
};
/* clang-format on */
