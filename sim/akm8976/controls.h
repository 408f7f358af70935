/* What the control channel can do to the phone, its chip and the driver's client. */
#pragma once

#include "sim/akm8976/driver.h"
#include "sim/control.h"

struct control *sim_akm_controls_open(struct loop *loop, const char *path, struct driver *driver);
