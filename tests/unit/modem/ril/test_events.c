/* What the daemon is told of the modem's events, and which requests the library knows. */
#include <string.h>

#include "modem/frontends/ril/library.h"
#include "tests/rigs/unit.h"

static int told_event;
static union {
	char text[64];
	int values[12];
} told;

static void on_event(int event, const void *data, size_t length)
{
	told_event = event;
	if (data)
		memcpy(&told, data,
		       event == RIL_EVENT_NITZ_TIME_RECEIVED ? strlen(data) + 1 : length);
}

static int tell(struct modem_event event)
{
	static const struct ril_env env = { .event = on_event };
	struct library library = { .env = &env };

	told_event = 0;
	library_on_modem_event(&library, &event);
	return told_event;
}

#define TELL(...) tell((struct modem_event){ __VA_ARGS__ })

static void storage(void **state)
{
	assert_int_equal(TELL(MODEM_EVENT_SMS_FULL), 1016);
	assert_int_equal(TELL(MODEM_EVENT_SMS_STORED, .slot = { MODEM_STORAGE_DEVICE, 3 }), 0);
	assert_int_equal(TELL(MODEM_EVENT_SMS_STORED, .slot = { MODEM_STORAGE_SIM, 4 }), 1005);
	assert_int_equal(told.values[0], 4);
}

static void network_time(void **state)
{
	assert_int_equal(TELL(MODEM_EVENT_TIME, .time = { 2009, 1, 2, 3, 4, 5, 0, MODEM_UNKNOWN }),
			 1008);
	assert_string_equal(told.text, "09/01/02,03:04:05+00,0");
}

static void signal_on_lte(void **state)
{
	assert_int_equal(TELL(MODEM_EVENT_SIGNAL, .signal = { 17, 99, -79, -105 }), 1009);
	assert_int_equal(told.values[0], 17);
	assert_int_equal(told.values[8], 105);
	TELL(MODEM_EVENT_SIGNAL, .signal = { 17, 99, -79, 0 });
	assert_int_equal(told.values[7], 99);
	assert_int_equal(told.values[8], INT32_MAX);
}

static void supported_requests(void **state)
{
	static const int ranges[][2] = {
		{ 1, 7 },   { 9, 43 },	{ 45, 54 }, { 56, 57 },	  { 59, 62 },
		{ 64, 64 }, { 73, 74 }, { 98, 98 }, { 100, 101 },
	};

	for (int request = -1; request < 200; request++) {
		bool listed = false;

		for (size_t i = 0; i < ARRAY_SIZE(ranges); i++)
			listed |= request >= ranges[i][0] && request <= ranges[i][1];
		assert_int_equal(library_supports(request), listed);
	}
}

UNIT_MAIN(UNIT(storage), UNIT(network_time), UNIT(signal_on_lte), UNIT(supported_requests))
