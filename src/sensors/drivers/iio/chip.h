/* What sensors an IIO device holds. None of this changes once it is probed. */
#pragma once

#include "sensors/drivers/common/worker.h"
#include "sensors/drivers/iio/device.h"
#include "sensors/model/mount_matrix.h"

#define CHIP_MAX_CHANNELS 3 /* of one sensor */
#define CHIP_MAX_VALUES 4
#define CHIP_BUFFER_SCANS 512
#define PROXIMITY_FAR_CM 5

enum chip_form {
	FORM_SCALAR,
	FORM_FORCE,	 /* x, y, z, with the sign of an accelerometer */
	FORM_VECTOR,	 /* any other x, y, z */
	FORM_QUATERNION, /* one channel of four values */
	FORM_LIGHT,
	FORM_NEARNESS, /* no unit; larger is closer */
	FORM_HWMON_LIGHT,
};

struct chip_kind {
	int32_t type;
	enum chip_form form;
	const char *channels[5]; /* the names that it goes by, the best first */
	double factor;		 /* from the kernel's unit to Android's */
	float usual_range;
	int min_poll_ms;
	const char *private_name;
};

struct chip_sensor {
	const struct chip_kind *kind;
	const char *stem; /* "accel" */
	char channels[CHIP_MAX_CHANNELS][48];
	size_t channel_count;
	const char *direct; /* the attribute that gives a reading: "input", "raw" or NULL */
	bool scannable, has_thresholds;
	double near_level;
	struct mount_matrix matrix;
	struct handset_sensor description;
};

struct iio_chip {
	const struct device *device;
	char name[48];
	struct chip_sensor sensors[WORKER_MAX_SENSORS];
	size_t count;
};

/* Each adds what it finds to `worker`, in the order of `sensors`. */
void chip_probe(struct iio_chip *chip, const struct device *device, struct worker *worker);
void chip_probe_hwmon(struct iio_chip *chip, const struct device *device, struct worker *worker);

static inline bool chip_sensor_is_continuous(const struct chip_sensor *sensor)
{
	return sensor->description.reporting == HANDSET_REPORTING_CONTINUOUS;
}
