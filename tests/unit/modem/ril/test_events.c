/* What the daemon is told of the modem's events, and which requests the library knows. */
#include <string.h>

#include "modem/frontends/ril/library.h"
#include "tests/rigs/unit.h"

static const char *protocol;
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
	struct library library = { .env = &env, .dialect = ril_dialect_for_android(0) };

	library.loop = loop_new();
	assert_int_equal(modem_open(library.loop,
				    &(struct modem_config){ { "/nonexistent" }, protocol },
				    &library.modem),
			 0);
	told_event = 0;
	library_on_modem_event(&library, &event);
	modem_close(library.modem);
	loop_free(library.loop);
	return told_event;
}

#define TELL(...) tell((struct modem_event){ __VA_ARGS__ })

static void storage(void **state)
{
	assert_int_equal(TELL(MODEM_EVENT_SMS_FULL), 1016);
	assert_int_equal(TELL(MODEM_EVENT_SMS_STORED, .slot = { MODEM_STORAGE_DEVICE, 3 }), 0);
	protocol = "at";
	assert_int_equal(TELL(MODEM_EVENT_SMS_STORED, .slot = { MODEM_STORAGE_SIM, 4 }), 1005);
	assert_int_equal(told.values[0], 4);
	protocol = "qmi";
	assert_int_equal(TELL(MODEM_EVENT_SMS_STORED, .slot = { MODEM_STORAGE_SIM, 4 }), 1005);
	assert_int_equal(told.values[0], 5);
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

static bool supports(int api_level, int request)
{
	return library_supports(&(struct library){ .dialect = ril_dialect_for_android(api_level) },
				request);
}

/* Vendors who extend the older hosts number their own requests from the same place. */
static void only_cuttlefish_has_its_numbers(void **state)
{
	for (int request = 146; request < 1000; request++)
		assert_false(supports(0, request) || supports(33, request));
	assert_true(supports(34, 149));
	assert_true(supports(0, 10) && supports(33, 10) && supports(34, 10));
	assert_false(supports(34, 0) || supports(34, -1));
}

static void each_android_has_its_dialect(void **state)
{
	for (int level = 0; level < 40; level++)
		assert_string_equal(ril_dialect_for_android(level)->name, level < 26 ? "legacy"
									  : level < 34
										  ? "aosp"
										  : "cuttlefish");
}

UNIT_MAIN(UNIT(storage), UNIT(network_time), UNIT(signal_on_lte),
	  UNIT(only_cuttlefish_has_its_numbers), UNIT(each_android_has_its_dialect))
