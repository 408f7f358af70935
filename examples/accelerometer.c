/* Prints a second of acceleration. cc accelerometer.c $(pkg-config --cflags --libs handset) */
#include <handset/handset.h>
#include <stdio.h>
#include <string.h>

int main(void)
{
	struct handset *handset = NULL;
	struct handset_event event;
	int result = handset_connect(NULL, &handset);

	if (result >= 0)
		result = handset_find(handset, "accelerometer");
	if (result >= 0)
		result = handset_subscribe(handset, result, 100000000, 0); /* 10 Hz, at once */

	for (int printed = 0; result >= 0 && printed < 10;) {
		result = handset_read(handset, &event, 1, -1);
		if (result > 0 && event.type == HANDSET_SENSOR_ACCELEROMETER) {
			printf("%.2f %.2f %.2f m/s²\n", event.values[0], event.values[1],
			       event.values[2]);
			printed++;
		}
	}

	if (result < 0)
		fprintf(stderr, "cannot read the accelerometer: %s\n", strerror(-result));
	handset_close(handset);
	return result < 0;
}
