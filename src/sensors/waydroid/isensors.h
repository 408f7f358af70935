/* The calls and replies of android.hardware.sensors@1.0::ISensors, as values. */
#pragma once

#include <errno.h>

#include "handset/handset.h"
#include "sensors/waydroid/hidl.h"

#define ISENSORS_NAME "android.hardware.sensors@1.0::ISensors"
#define ISENSORS_MAX_SENSORS 256
#define ISENSORS_MAX_EVENTS 256

/* What Android's libraries call a call that they cannot read. */
#define ISENSORS_UNKNOWN_METHOD (-EBADMSG)
#define ISENSORS_WRONG_INTERFACE (INT32_MIN + 1)
#define ISENSORS_TOO_SHORT (-ENODATA)

/* The other results are 0, -EPERM and -EINVAL. This one's number is not ENOSYS on every machine. */
#define ISENSORS_UNSUPPORTED (-38)

enum isensors_method {
	ISENSORS_LIST = 1,
	ISENSORS_SET_MODE = 2,
	ISENSORS_ACTIVATE = 3,
	ISENSORS_POLL = 4,
	ISENSORS_BATCH = 5,
	ISENSORS_FLUSH = 6,
	ISENSORS_INJECT = 7,
	ISENSORS_REGISTER_CHANNEL = 8,
	ISENSORS_UNREGISTER_CHANNEL = 9,
	ISENSORS_CONFIGURE_REPORT = 10,
};

struct isensors_call {
	int32_t number; /* the first argument: a handle, a mode or a count */
	bool enabled;
	int64_t period_ns, latency_ns;
};

/* Takes the methods above and those of IBase that hidl.h names. 0, or why it is malformed. */
int32_t isensors_parse(uint32_t code, struct reader in, struct isensors_call *call);

/* Each of these writes what follows a reply's status. */
void isensors_put_chain(struct hidl_parcel *reply);
void isensors_put_list(struct hidl_parcel *reply, const struct handset_sensor *sensors,
		       size_t count);

/* Of samples and flush completions. */
void isensors_put_events(struct hidl_parcel *reply, int32_t result,
			 const struct handset_event *events, size_t count);
