/* The input is records of a sensor's number (0 is the lookup sensor), a length and its events. */
#include "tests/fuzz/fuzz.h"

#include <math.h>

#include "base/log.h"
#include "sensors/drivers/ssc/data_types.h"
#include "sensors/frontend.h"
#include "tests/rigs/sensors/scripted_link.h"

static void deliver(void *data, const struct handset_event *events, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		fuzz_check(events[i].timestamp_ns >= 0);
		fuzz_check(events[i].type != HANDSET_SENSOR_ACCELEROMETER ||
			   (events[i].value_count == 3 && isfinite(events[i].values[2])));
	}
}

static void subscribe_to_all(struct client *client)
{
	const struct handset_sensor *sensors[HUB_MAX_SENSORS];

	for (size_t i = hub_list(scripted.hub, sensors); i--;) {
		client_subscribe(client, sensors[i]->handle, 0, NS_PER_S);
		client_flush(client, sensors[i]->handle);
	}
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct reader in = reader_from(data, size);

	log_set_level(LOG_LEVEL_ERROR);
	scripted_open();

	struct client *client = client_new(scripted.hub, "fuzz", 0, deliver, NULL);
	uint32_t added = 0;

	while (reader_left(&in)) {
		uint8_t number = reader_u8(&in) % (SSC_DATA_TYPE_COUNT + 1);
		struct reader events = reader_slice(&in, reader_u8(&in));

		if (number && !(added & 1u << number))
			scripted_add_sensor(number, ssc_data_types[number - 1].name,
					    number < 4 ? SSC_STREAM_CONTINUOUS
						       : SSC_STREAM_ON_CHANGE);
		added |= 1u << number;
		subscribe_to_all(client);
		scripted_send(number ? (struct ssc_suid){ number } : ssc_lookup_suid,
			      (struct ssc_bytes){ events.at, events.left });
	}
	client_free(client);
	hub_dump(scripted.hub, true, stdout);
	scripted_close();
	return 0;
}
