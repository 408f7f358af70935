#include <math.h>
#include <string.h>

#include "sensors/drivers/mtk_sensors1/record.h"
#include "sensors/model/types.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct mediatek_record record;
	struct handset_event event;

	if (size < sizeof(record))
		return 0;
	memcpy(&record, data, sizeof(record));
	for (const struct mediatek_sensor *sensor = mediatek_sensors;
	     sensor < mediatek_sensors + MEDIATEK_SENSORS; sensor++) {
		if (!mediatek_record_is_for(&record, sensor) ||
		    !mediatek_record_to_event(&record, sensor, MAX(record.words[5], 1), &event))
			continue;
		event.type = sensor->type;
		fuzz_check(event.accuracy >= 0 && event.accuracy <= HANDSET_ACCURACY_HIGH);
		for (size_t i = 0; i < event.value_count; i++)
			fuzz_check(isfinite(event_value(&event, i)));
	}
	return 0;
}
