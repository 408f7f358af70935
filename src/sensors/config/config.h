/* The service's configuration: an INI file. Names match in any letter case. */
#pragma once

#include "handset/handset.h"

#define CONFIG_DEFAULT_PATH "/etc/handset/sensors.conf"

struct config;

/* Logs the cause of a failure, with its line. */
int config_load(const char *path, struct config **config);
void config_free(struct config *config);

/* NULL if it is not set, or if `config` is NULL. */
const char *config_get(const struct config *config, const char *section, const char *key);

/*
 * From the section named after the sensor's id, else its type name, else the type that it is the
 * uncalibrated form of, else its driver.
 */
const char *config_get_for_sensor(const struct config *config, const struct handset_sensor *sensor,
				  const char *key);
