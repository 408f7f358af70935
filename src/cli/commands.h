/* The command families of `handset`, each defined in its own directory. */
#pragma once

#include "base/command.h"

extern const struct command sensors_command OPTIONAL;
extern const struct command modem_command OPTIONAL;
extern const struct command laf_command OPTIONAL;
extern const struct command doctor_command;

extern const struct command decode_ssc_command OPTIONAL;
extern const struct command decode_smgr_command OPTIONAL;
extern const struct command decode_qmi_command OPTIONAL;
extern const struct command decode_laf_command OPTIONAL;
extern const struct command decode_hdlc_command OPTIONAL;
extern const struct command decode_sms_command OPTIONAL;
extern const struct command decode_cbs_command OPTIONAL;
extern const struct command decode_stk_command OPTIONAL;
extern const struct command decode_at_command OPTIONAL;
extern const struct command decode_akm8976_command OPTIONAL;
