/* The simulators of `handset-sim`, each defined in its own directory. */
#pragma once

#include "base/command.h"

extern const struct command sim_ssc_command OPTIONAL;
extern const struct command sim_smgr_command OPTIONAL;
extern const struct command sim_modem_command OPTIONAL;
extern const struct command sim_laf_command OPTIONAL;
extern const struct command sim_fastrpc_command OPTIONAL;
extern const struct command sim_akm8976_command OPTIONAL;
extern const struct command sim_mediatek_command OPTIONAL;
