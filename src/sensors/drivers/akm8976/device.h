/*
 * The chip as a whole: its start-up, measuring and recovery, for handset-akmd and for the hub. All
 * of it blocks, and one thread at a time may use a device.
 */
#pragma once

#include "sensors/drivers/akm8976/compass.h"
#include "sensors/drivers/akm8976/report.h"
#include "sensors/drivers/akm8976/store.h"

/* A measurement takes longer than this anyway. */
#define AKM_PERIOD_MIN_MS 10

struct akm_device {
	int fd, slider_fd;
	struct akm_store store;
	enum akm_client client;
	enum akm_slider slider;
	struct akm_compass compass;
	struct akm_accelerometer accelerometer;
	struct akm_history history;
	bool set_up;
	unsigned int failures; /* in a row */
	bool has_field;
	int16_t last_field[3];
	int16_t saved_accuracy;
};

/* `settings_path` may be NULL, and must outlive the device. Logs the cause of a failure. */
int akm_device_open(struct akm_device *device, const char *path, const char *settings_path);
void akm_device_close(struct akm_device *device);

/* Checks that the chip answers, and powers it down. */
void akm_device_rest(struct akm_device *device);

/* Loads the settings and sets the chip up. After a failure, the next reading tries again. */
void akm_device_start(struct akm_device *device, enum akm_client client);

/* Saves the settings and powers the chip down. */
void akm_device_stop(struct akm_device *device);

/* Each recovers from earlier failures, by a reset if need be, and logs its own. */
int akm_device_measure(struct akm_device *device, struct akm_report *report);
int akm_device_count_steps(struct akm_device *device, uint16_t *steps);

/* The wait before the next reading: `period_ms`, or longer while the chip keeps failing. */
int akm_device_pause_ms(const struct akm_device *device, int period_ms);
