#include "tests/fuzz/fuzz.h"

#include "cli/decode/ssc_payload.h"
#include "sensors/drivers/ssc/vector.h"

/* The shortcuts for usual messages must agree with nanopb. */
static void compare_shortcuts(struct ssc_bytes events)
{
	struct ssc_events whole;
	struct ssc_vector vector;
	struct ssc_sample sample;
	struct ssc_event event;
	struct ssc_suid sender;

	if (!ssc_events_sender(events, &sender) && !ssc_decode(events, SSC_EVENTS_FIELDS, &whole))
		fuzz_check(ssc_suid_equal(&sender, &whole.suid));
	for (; events.length; events.data++, events.length--) {
		struct ssc_bytes quickly = events, slowly = events;

		if (!ssc_take_vector(&quickly, &vector))
			continue;
		fuzz_check(ssc_next_event(&slowly, &event) > 0 && slowly.data == quickly.data);
		fuzz_check(event.id == SSC_EVENT_SAMPLE && event.ticks == vector.ticks);
		fuzz_check(!ssc_decode(event.payload, SSC_SAMPLE_FIELDS, &sample));
		fuzz_check(sample.value_count == 3 && sample.accuracy == vector.accuracy);
		fuzz_check(sample.value[0] == vector.x && sample.value[1] == vector.y &&
			   sample.value[2] == vector.z);
	}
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
