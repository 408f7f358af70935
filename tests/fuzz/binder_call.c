/* Calls of ISensors, each a code, a length byte and its data, answered while the service is away.
 */
#include <sys/eventfd.h>

#include "sensors/waydroid/session.h"
#include "tests/fuzz/fuzz.h"

#define CALLER 1

static const struct handset_sensor sensors[] = {
	{ 1, HANDSET_SENSOR_ACCELEROMETER },
	{ 2, HANDSET_SENSOR_LIGHT, HANDSET_REPORTING_ON_CHANGE },
	{ 3, HANDSET_SENSOR_SIGNIFICANT_MOTION, HANDSET_REPORTING_ONE_SHOT },
};

static struct waydroid_session session;

static void make_call(uint32_t code, struct reader in)
{
	static struct hidl_parcel reply;
	static struct waydroid_stream before[ARRAY_SIZE(sensors)];
	struct isensors_call call;
	int32_t status = isensors_parse(code, in, &call);

	/* Such a poll waits until there is an event, so it is given one. */
	if (!status && code == ISENSORS_POLL && call.number > 0) {
		waydroid_streams_fix_list(&session.streams);
		session.streams.streams[0].flushes_owed++;
	}
	memcpy(before, session.streams.streams, sizeof(before));
	hidl_begin(&reply);
	fuzz_check(waydroid_session_answer(&session, code, in, CALLER, &reply) == status);
	fuzz_check(hidl_ok(&reply) && reply.data.length % 4 == 0);
	fuzz_check(!status == (reply.data.length > 0));
	for (size_t i = 0; status && i < ARRAY_SIZE(before); i++)
		fuzz_check(before[i].active == session.streams.streams[i].active &&
			   before[i].period_ns == session.streams.streams[i].period_ns);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct reader in = reader_from(data, size);

	if (!session.streams.roster.count) {
		setenv("HANDSET_SOCKET", "/dev/null/none", 1);
		fuzz_check(!waydroid_session_init(&session, NULL, eventfd(0, EFD_NONBLOCK)));
		waydroid_roster_learn(&session.streams.roster, sensors, ARRAY_SIZE(sensors));
	}
	while (reader_left(&in)) {
		uint32_t code = reader_le32(&in);
		size_t length = reader_u8(&in);

		make_call(code, reader_slice(&in, MIN(length, reader_left(&in))));
	}
	waydroid_session_drop(&session, session.client);
	return 0;
}
