/* The remembered list of sensors. Whatever the file holds, Android gets a list that it can take. */
#include "sensors/waydroid/roster.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static struct waydroid_roster roster;
	static struct handset_sensor list[ISENSORS_MAX_SENSORS];
	static struct hidl_parcel reply;

	waydroid_roster_load(&roster, fuzz_file(data, size));

	size_t count = waydroid_roster_list(&roster, list);

	hidl_begin(&reply);
	isensors_put_list(&reply, list, count);
	fuzz_check(count && hidl_ok(&reply));
	for (size_t i = 0; i < count; i++)
		fuzz_check(waydroid_roster_match(list, i, list, count) == &list[i]);
	return 0;
}
