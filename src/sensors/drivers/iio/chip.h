/* What sensors an IIO device holds. None of this changes once it is probed. */
#pragma once

#include "sensors/drivers/common/worker.h"
#include "sensors/drivers/iio/placement.h"
#include "sensors/model/desktop.h"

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
	FORM_COUNT,    /* the same, served as it is */
	FORM_SWITCH,   /* near and far as events, without a value to read */
	FORM_MOTION,   /* events too */
	FORM_ANGLE,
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
	double usual_scale; /* where the driver gives none; 0 is 1 */
};

/* From quirks: see docs/quirks.md. */
struct chip_traits {
	double scale_factor, threshold_factor, motion_threshold, read_periods, read_ms;
	double timestamp_hz; /* 0 where scans are stamped in nanoseconds */
	bool rates_are_range, ignore_offset;
};

struct chip_sensor {
	const struct chip_kind *kind;
	const char *stem; /* "accel" */
	char channels[CHIP_MAX_CHANNELS][48];
	size_t channel_count;
	const char *direct; /* the attribute that gives a reading: "input", "raw" or NULL */
	bool scannable, has_thresholds;
	double near_level;
	const char *const *events; /* for a sensor that has nothing else: see events.h */
	struct quirk_subject subject;
	struct chip_traits traits;
	struct placement found, placement; /* before and after the configuration had its say */
	struct handset_sensor description;
};

struct iio_chip {
	const struct device *device;
	struct chip_sensor *sensors; /* the owner frees them */
	size_t count;
	bool has_trigger;
};

/* Each adds what it finds to `worker`, in the order of `sensors`. */
void chip_probe(struct iio_chip *chip, const struct device *device, struct worker *worker);
void chip_probe_light_file(struct iio_chip *chip, const struct device *device,
			   struct worker *worker);

/* Whether the devices that it depends on have changed since it was probed. */
bool chip_is_stale(const struct iio_chip *chip);

void chip_dump(const struct iio_chip *chip, FILE *out);

/* Near levels and thresholds are in raw counts, whatever scale the driver gives. */
static inline bool chip_kind_counts(const struct chip_kind *kind)
{
	return kind->form == FORM_NEARNESS || kind->form == FORM_COUNT;
}

static inline bool chip_sensor_is_continuous(const struct chip_sensor *sensor)
{
	return sensor->description.reporting == HANDSET_REPORTING_CONTINUOUS;
}
