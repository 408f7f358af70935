/* The service's configuration: an INI file. Names match in any letter case. */
#pragma once

#include <stdbool.h>

#include "handset/handset.h"

#define CONFIG_DEFAULT_PATH "/etc/handset/sensors.conf"

struct config;
struct quirks;

/* The settings alone; none if `path` is NULL. Logs the cause of a failure, with its line. */
int config_load(const char *path, struct config **config);

/* The file that the user chose, or else the usual one if it exists; and the quirks beside it. */
int config_open(const char *chosen_path, const char *usual_path, struct config **config);

/* Takes NULL. */
void config_free(struct config *config);

/* NULL unless `config` came from config_open. */
const struct quirks *config_quirks(const struct config *config);

/* NULL if it is not set, or if `config` is NULL. */
const char *config_get(const struct config *config, const char *section, const char *key);

/*
 * From the section named after the sensor's id, else its type name, else the type that it is the
 * uncalibrated form of, else its driver.
 */
const char *config_get_for_sensor(const struct config *config, const struct handset_sensor *sensor,
				  const char *key);
bool config_says_yes(const struct config *config, const struct handset_sensor *sensor,
		     const char *key);
