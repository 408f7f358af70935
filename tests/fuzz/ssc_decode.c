#include "tests/fuzz/fuzz.h"

#include "cli/qmi/ssc_payload.h"
#include "sensors/drivers/ssc/data_types.h"

/* The shortcuts for usual events and samples must agree with nanopb. */
static void compare_shortcuts(struct ssc_bytes events)
{
	struct ssc_bytes slowly = events;
	struct ssc_event event, expected;
	struct ssc_reading reading;
	struct ssc_sample sample;
	int result;

	while ((result = ssc_next_event(&events, &event)) > 0) {
		fuzz_check(ssc_next(&slowly, SSC_EVENTS_EVENT_TAG, SSC_EVENT_FIELDS, &expected) >
			   0);
		fuzz_check(event.id == expected.id && event.ticks == expected.ticks &&
			   event.payload.data == expected.payload.data &&
			   event.payload.length == expected.payload.length);
		event.id = SSC_EVENT_SAMPLE;
		result = ssc_reading_parse(ssc_data_type_for("accel"), &event, &reading);
		fuzz_check(result == (ssc_decode(event.payload, SSC_SAMPLE_FIELDS, &sample) ?: 1));
		fuzz_check(result < 0 ||
			   (reading.count == MIN(sample.value_count, HANDSET_MAX_VALUES) &&
			    !memcmp(reading.values, sample.value, reading.count * sizeof(float))));
	}
	fuzz_check(ssc_next(&slowly, SSC_EVENTS_EVENT_TAG, SSC_EVENT_FIELDS, &expected) == result);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static struct ssc_directory directory;
	struct json_object *out = json_object_new_object();
	const char *cause = NULL;

	/* The second time, it knows the sensors that the message names. */
	directory.count = 0;
	for (int i = 0; i < 2; i++)
		fuzz_check(!ssc_report(&directory, (struct ssc_bytes){ data, size }, out, &cause) ||
			   cause);
	json_object_put(out);
	compare_shortcuts((struct ssc_bytes){ data, size });
	return 0;
}
