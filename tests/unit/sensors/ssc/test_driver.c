/* Batches and flushes, whose order a test of real processes cannot pin down. */
#include "tests/rigs/unit.h"

#include "base/log.h"
#include "sensors/drivers/ssc/core.h"
#include "sensors/frontend.h"
#include "tests/rigs/sensors/scripted_link.h"

#define GYRO ((struct ssc_suid){ 1 })
#define SAMPLE "\x0d\0\0\x80\x3f\x0d\0\0\0\0\x0d\0\0\0\0\x10\x03"

static struct client *client;
static int32_t calibrated, uncalibrated;
static size_t delivered;

/* A letter a call: c and u for samples of the two sensors, C and U for their flushes. */
static char calls[32];

static void deliver(void *data, const struct handset_event *events, size_t count)
{
	if (events->type < 0)
		return;
	calls[strlen(calls)] = "cuCU"[(events->sensor != calibrated) + 2 * !events->type];
	delivered += events->type ? count : 0;
}

static int set_up(void **state)
{
	log_set_level(LOG_LEVEL_ERROR);
	memset(calls, 0, sizeof(calls));
	delivered = 0;
	scripted_open();
	scripted_add_sensor(1, "gyro", SSC_STREAM_CONTINUOUS);
	calibrated = hub_find_default(scripted.hub, HANDSET_SENSOR_GYROSCOPE)->handle;
	uncalibrated =
		hub_find_default(scripted.hub, HANDSET_SENSOR_GYROSCOPE_UNCALIBRATED)->handle;
	client = client_new(scripted.hub, "test", 0, deliver, NULL);
	return client_subscribe(client, calibrated, 0, NS_PER_S) ||
	       client_subscribe(client, uncalibrated, 0, NS_PER_S);
}

static int tear_down(void **state)
{
	client_free(client);
	scripted_close();
	return 0;
}

/* One message, with an event for each letter: a sample, the end of a flush, or error 2. */
static void send_events(const char *letters, size_t repeats)
{
	static uint8_t buffer[QMI_MESSAGE_MAX];
	static uint64_t ticks;
	struct writer out = writer_from(buffer, sizeof(buffer));

	for (size_t i = 0; i < repeats * strlen(letters); i++) {
		struct ssc_event event = { SSC_EVENT_FLUSHED, ticks += 96000 };
		char letter = letters[i % strlen(letters)];

		if (letter == 's')
			event = (struct ssc_event){ SSC_EVENT_SAMPLE,
						    ticks,
						    { (const uint8_t *)SAMPLE,
						      sizeof(SAMPLE) - 1 } };
		if (letter == 'e')
			event = (struct ssc_event){ SSC_EVENT_ERROR, ticks,
						    ssc_bytes_of("\x08\x02") };
		ssc_append(&out, SSC_EVENTS_EVENT_TAG, SSC_EVENT_FIELDS, &event);
	}
	scripted_send(GYRO, ssc_written(&out));
}

static void the_largest_batch_is_one_call(void **state)
{
	send_events("s", 1870);
	assert_string_equal(calls, "cu");
	assert_int_equal(delivered, 2 * 1870);
}

static void a_flush_ends_between_its_samples_and_later_ones(void **state)
{
	client_flush(client, calibrated);
	assert_int_equal(scripted.flushes, 1);
	send_events("ssfs", 1);
	assert_string_equal(calls, "cuCcu");
}

static void two_outlets_do_not_share_a_flush(void **state)
{
	client_flush(client, calibrated);
	client_flush(client, uncalibrated);
	assert_int_equal(scripted.flushes, 1);
	send_events("f", 1);
	assert_string_equal(calls, "C");
	assert_int_equal(scripted.flushes, 2);
	send_events("sff", 1);
	assert_string_equal(calls, "CcuU");
	assert_int_equal(scripted.flushes, 2);
}

static void an_error_ends_a_flush(void **state)
{
	client_flush(client, uncalibrated);
	send_events("e", 1);
	assert_string_equal(calls, "U");
}

static void an_unanswered_flush_does_not_block_the_next_stream(void **state)
{
	client_flush(client, calibrated);
	client_unsubscribe(client, calibrated);
	client_unsubscribe(client, uncalibrated);
	client_subscribe(client, uncalibrated, 0, 0);
	client_flush(client, uncalibrated);
	assert_int_equal(scripted.flushes, 2);
}

static void a_flush_under_way_ends_although_suspend_stops_the_stream(void **state)
{
	struct ssc_core *core = scripted.source;

	client_flush(client, calibrated);
	core->suspend.sleeping = true;
	ssc_streams_update(core);
	send_events("sf", 1);
	assert_string_equal(calls, "cuC");
}

#define DRIVER(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

UNIT_MAIN(DRIVER(the_largest_batch_is_one_call),
	  DRIVER(a_flush_ends_between_its_samples_and_later_ones),
	  DRIVER(two_outlets_do_not_share_a_flush), DRIVER(an_error_ends_a_flush),
	  DRIVER(a_flush_under_way_ends_although_suspend_stops_the_stream),
	  DRIVER(an_unanswered_flush_does_not_block_the_next_stream))
