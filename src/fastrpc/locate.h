/*
 * Finds this phone's vendor files and its sensor DSP. `system_root` goes before every path of the
 * system, and is "" on a phone. Nothing here logs or blocks.
 */
#pragma once

#include <limits.h>

#include "base/macro.h"

/* Whether the device tree's compatible list has this entry, such as "qcom,sdm845". */
bool fastrpc_machine_is(const char *system_root, const char *compatible);

/* Whether the device tree names a Qualcomm SoC that is too old to have a Sensor Core. */
bool fastrpc_soc_predates_core(const char *system_root);

/*
 * The directory that holds sensors/: the one that the device package names, else
 * /usr/share/qcom/SOC/VENDOR/DEVICE as the device tree names them, else droid-juicer's, else the
 * only one for this SoC. On -ENOENT, `path` is where it was expected.
 */
int fastrpc_find_root(const char *system_root, char path[static PATH_MAX]);

/*
 * The node of the DSP that runs the sensors: the SLPI if the chip has one, else the ADSP. On
 * -ENOENT, `path` is where it will be once that DSP runs.
 */
int fastrpc_find_device(const char *system_root, char path[static PATH_MAX]);
