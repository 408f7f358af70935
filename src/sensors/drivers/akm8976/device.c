#include "sensors/drivers/akm8976/device.h"

#include <errno.h>
#include <string.h>

#include "base/backoff.h"
#include "base/cleanup.h"
#include "base/log.h"
#include "sensors/drivers/akm8976/chip.h"
#include "sensors/drivers/akm8976/slider.h"

#define FAILURES_BEFORE_RESET 3
#define PAUSE_MAX_MS 30000

/* With a clipped sample, the first run moves the DAC by this much and looks again. */
#define FIRST_RUN_DAC_MOVE 8
#define FIRST_RUN_TRIES 32

/* Probably the pedometer's and the free-fall detector's. The vendor's akmd always writes these. */
static const uint8_t thresholds[] = { 0x55, 0x1B, 0x08 };

int akm_device_open(struct akm_device *device, const char *path, const char *settings_path)
{
	int fd = akm_chip_open(path);

	if (fd < 0)
		return fd;
	memset(device, 0, sizeof(*device));
	device->fd = fd;
	device->slider_fd = -1;
	device->store.path = settings_path;
	return 0;
}

void akm_device_close(struct akm_device *device)
{
	close_fd(&device->fd);
}

void akm_device_rest(struct akm_device *device)
{
	bool has_file = device->store.path && !access(device->store.path, F_OK);
	uint8_t revision = 0, tag[AKM_BOOT_TAG_SIZE] = { 0 };
	int error = akm_chip_read_eeprom(device->fd, AKM_EEPROM_REVISION, &revision, 1);

	if (error)
		log_limited("the AKM8976A does not answer: %s", strerror(-error));
	else
		log_debug("AKM8976A of revision %d", revision >> 6);
	if (!has_file && !akm_chip_call(device->fd, AKM_GET_CALI_DATA, tag) &&
	    (tag[0] || memcmp(tag, tag + 1, sizeof(tag) - 1) != 0))
		log_info("the boot loader's calibration is not used, as its layout is unknown");
}

/* Moves the DACs of `trim` until no sample is clipped. */
static int measure_unclipped(int fd, struct akm_accel_trim *trim, struct akm_frame *frame)
{
	for (int tries = 0; tries < FIRST_RUN_TRIES; tries++) {
		int error = akm_chip_write(fd, AKM_ACCEL_DAC, trim->dac, 3);
		bool clipped = false;

		if (!error)
			error = akm_chip_measure(fd, frame);
		if (error)
			return error;
		for (int axis = 0; axis < 3; axis++) {
			uint8_t sample = frame->acceleration[axis];
			int move = sample > 128 ? FIRST_RUN_DAC_MOVE : -FIRST_RUN_DAC_MOVE;

			if (!akm_sample_clipped(sample))
				continue;
			trim->dac[axis] = akm_dac_code(akm_dac_value(trim->dac[axis]) + move);
			clipped = true;
		}
		if (!clipped)
			return 0;
	}
	return -ERANGE;
}

static int calibrate_first_run(struct akm_device *device)
{
	struct akm_values *values = &device->store.settings.values;
	struct akm_accel_trim trim = { 0 };
	struct akm_frame frame;
	uint8_t gain[3];
	int error = akm_chip_call(device->fd, AKM_INIT, NULL);

	if (!error)
		error = akm_chip_call(device->fd, AKM_RESET, NULL);
	if (!error)
		error = akm_chip_read_eeprom(device->fd, AKM_EEPROM_ACCEL_TRIM, &trim,
					     sizeof(trim));
	for (int axis = 0; axis < 3; axis++)
		gain[axis] = trim.gain[axis] & AKM_ACCEL_GAIN_MASK;
	if (!error)
		error = akm_chip_write(device->fd, AKM_ACCEL_GAIN, gain, 3);
	if (!error)
		error = measure_unclipped(device->fd, &trim, &frame);
	if (error)
		return error;

	values->status = 1;
	if (akm_table_create(values, &trim, &frame))
		log_info("calibrated the accelerometer, taking the phone to lie face up");
	else
		log_warning(
			"calibrated the accelerometer, but the phone does not seem to lie face up\n"
			"If the tilt is wrong, remove %s and start again with it on a table.",
			device->store.path ? device->store.path : "the settings");
	return 0;
}

static int select_slider(struct akm_device *device, enum akm_slider slider)
{
	struct akm_values *values = &device->store.settings.values;

	device->slider = slider;
	device->has_field = false;
	device->history = (struct akm_history){ 0 };
	values->current = values->by_slider[slider];
	return akm_compass_start(&device->compass, device->fd, values);
}

static int set_up_compass(struct akm_device *device)
{
	uint8_t trim[3], gain[3];
	struct akm_values *values = &device->store.settings.values;
	int error = akm_chip_read_eeprom(device->fd, AKM_EEPROM_FIELD_TRIM, trim, sizeof(trim));

	if (error)
		return error;
	akm_apply_field_trim(values, trim);
	for (int axis = 0; axis < 3; axis++)
		gain[axis] = (uint8_t)values->field_gain[axis];
	error = akm_chip_write(device->fd, AKM_FIELD_GAIN, gain, sizeof(gain));
	return error ? error : select_slider(device, akm_slider_position(device->slider_fd));
}

/* The frame that this takes is not reported: only its temperature is valid. */
static int set_up_accelerometer(struct akm_device *device)
{
	struct akm_accelerometer *accelerometer = &device->accelerometer;
	struct akm_frame frame;
	int error = akm_chip_measure(device->fd, &frame);

	if (error)
		return error;
	accelerometer->tuned = false;
	akm_accelerometer_tune(accelerometer, &device->store.settings.values, frame.temperature);
	error = akm_chip_write(device->fd, AKM_ACCEL_GAIN, accelerometer->gain, 3);
	if (!error)
		error = akm_chip_write(device->fd, AKM_ACCEL_DAC, accelerometer->dac, 3);
	for (unsigned int i = 0; i < sizeof(thresholds) && !error; i++)
		error = akm_chip_write(device->fd, AKM_THRESHOLDS + i, &thresholds[i], 1);
	return error ? error : akm_chip_write(device->fd, AKM_ACCEL_ZERO, accelerometer->zero, 3);
}

static int set_up(struct akm_device *device)
{
	bool is_first_run = !akm_table_usable(&device->store.settings.values);
	bool is_compass = device->client == AKM_CLIENT_COMPASS;
	int error = 0;

	if (device->failures >= FAILURES_BEFORE_RESET)
		error = akm_chip_call(device->fd, AKM_RESET, NULL);
	if (!error && is_first_run)
		error = calibrate_first_run(device);
	if (!error)
		error = akm_chip_call(device->fd, AKM_INIT, NULL);
	if (!error && is_compass)
		error = set_up_compass(device);
	if (!error)
		error = set_up_accelerometer(device);
	if (!error && !is_compass)
		error = akm_chip_set_mode(device->fd, AKM_MODE_PEDOMETER);
	if (is_first_run && akm_table_usable(&device->store.settings.values))
		akm_store_save(&device->store);
	device->set_up = !error;
	return error;
}

static int note_outcome(struct akm_device *device, int error)
{
	if (!error) {
		if (device->failures >= FAILURES_BEFORE_RESET)
			log_info("the AKM8976A works again");
		device->failures = 0;
		return 0;
	}
	device->failures++;

	/* A compass may have been cut off between two writes. A pedometer would lose its count. */
	if (device->client == AKM_CLIENT_COMPASS || device->failures >= FAILURES_BEFORE_RESET)
		device->set_up = false;
	log_limited("the AKM8976A failed: %s; trying again",
		    error == -EPERM ? "it gave no measurement" : strerror(-error));
	return error;
}

void akm_device_start(struct akm_device *device, enum akm_client client)
{
	device->client = client;
	device->failures = 0;
	akm_store_load(&device->store);

	/* Only while measuring: on Android, key events that nobody reads keep the phone awake. */
	if (client == AKM_CLIENT_COMPASS)
		device->slider_fd = akm_slider_open();
	note_outcome(device, set_up(device));
	device->saved_accuracy = device->store.settings.values.current.accuracy;
}

void akm_device_stop(struct akm_device *device)
{
	close_fd(&device->slider_fd);
	akm_chip_set_mode(device->fd, AKM_MODE_POWER_DOWN);
	akm_store_save(&device->store);
}

static int follow_temperature(struct akm_device *device, uint8_t temperature)
{
	struct akm_accelerometer before = device->accelerometer, *now = &device->accelerometer;
	int error = 0;

	akm_accelerometer_tune(now, &device->store.settings.values, temperature);
	if (memcmp(before.gain, now->gain, 3) != 0)
		error = akm_chip_write(device->fd, AKM_ACCEL_GAIN, now->gain, 3);
	if (error || !memcmp(before.dac, now->dac, 3))
		return error;
	error = akm_chip_write(device->fd, AKM_ACCEL_DAC, now->dac, 3);
	return error ? error : akm_chip_write(device->fd, AKM_ACCEL_ZERO, now->zero, 3);
}

/* Tilt stays live while a magnet is near. The field is then the last good one, and unreliable. */
static void hold_field(struct akm_device *device, struct akm_report *report, bool clipped)
{
	if (!clipped) {
		/* Until now the history can only have been given clipped fields. */
		if (!device->has_field)
			device->history = (struct akm_history){ 0 };
		memcpy(device->last_field, report->field, sizeof(report->field));
		device->has_field = true;
		return;
	}
	report->accuracy = MOTION_ACCURACY_UNRELIABLE;
	if (device->has_field)
		memcpy(report->field, device->last_field, sizeof(report->field));
	akm_fill_angles(report);
}

/* A better calibration is saved at once, as a phone's battery may be pulled before the stop. */
static void keep_calibration(struct akm_device *device)
{
	struct akm_values *values = &device->store.settings.values;

	values->by_slider[device->slider] = values->current;
	if (values->current.accuracy > device->saved_accuracy) {
		device->saved_accuracy = values->current.accuracy;
		akm_store_save(&device->store);
	}
}

/* The slider is read afterwards, so that no frame counts for the position that it has left. */
static int take_frame(struct akm_device *device, struct akm_frame *frame)
{
	for (;;) {
		int error = akm_chip_measure(device->fd, frame);
		enum akm_slider slider = akm_slider_position(device->slider_fd);

		if (error || slider == device->slider)
			return error;
		error = select_slider(device, slider);
		if (error)
			return error;
	}
}

static int measure(struct akm_device *device, struct akm_report *report)
{
	struct akm_values *values = &device->store.settings.values;
	struct akm_frame frame;
	int error = device->set_up ? 0 : set_up(device);

	if (!error)
		error = take_frame(device, &frame);
	if (error)
		return error;

	int usable = akm_compass_feed(&device->compass, device->fd, values, &frame);

	keep_calibration(device);
	if (usable < 0)
		return usable;
	akm_report_fill(report, values, &device->accelerometer, &frame);
	hold_field(device, report, !usable);
	akm_report_smooth(report, &device->history);
	return follow_temperature(device, frame.temperature);
}

int akm_device_measure(struct akm_device *device, struct akm_report *report)
{
	return note_outcome(device, measure(device, report));
}

int akm_device_count_steps(struct akm_device *device, uint16_t *steps)
{
	uint8_t bytes[2] = { 0 };
	int error = device->set_up ? 0 : set_up(device);

	if (!error)
		error = akm_chip_read(device->fd, AKM_STEPS, bytes, sizeof(bytes));
	*steps = (uint16_t)(bytes[1] << 8 | bytes[0]);
	return note_outcome(device, error);
}

int akm_device_pause_ms(const struct akm_device *device, int period_ms)
{
	int backoff_ms = (int)backoff_pause(device->failures, AKM_PERIOD_MIN_MS, PAUSE_MAX_MS);

	return MAX(period_ms, backoff_ms);
}
