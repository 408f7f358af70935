/* One Qt sensor on a connection of its own. All that needs no C++ is behind this header. */
#pragma once

#include <stdbool.h>

#include "handset/handset.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Some classes have settings that choose another sensor. */
enum qt_variant {
	QT_PLAIN,
	QT_GRAVITY_ONLY,
	QT_WITHOUT_GRAVITY,
	QT_GEOMAGNETIC,
};

struct qt_offer {
	char description[128];
	int max_rate_hz;
	double minimum, maximum, resolution; /* all 0 if the class has no range */
	bool has_north;
};

struct qt_settings {
	enum qt_variant variant;
	int rate_hz; /* 0 for the class's usual one */
	int buffer_size;
	bool skip_duplicates;
};

/* The values are in the order of the properties of Qt's reading. */
struct qt_reading {
	uint64_t timestamp_us;
	double values[4];
};

struct qt_stream;

/* Whether these sensors can feed the class, which is named as Qt names it. */
bool qt_can_serve(const char *name, const struct handset_sensor *sensors, int count);

/* NULL if the service is away or cannot feed the class. `name` must outlive the stream. */
struct qt_stream *qt_stream_open(const char *name, struct qt_offer *offer);
void qt_stream_close(struct qt_stream *stream);

bool qt_stream_has(struct qt_stream *stream, enum qt_variant variant);

/* While the service or the sensor is away, this succeeds and the stream waits for it. */
int qt_stream_start(struct qt_stream *stream, const struct qt_settings *settings);
void qt_stream_stop(struct qt_stream *stream);

/* When the descriptor is readable, take readings until there is none. */
int qt_stream_fd(const struct qt_stream *stream);
bool qt_stream_next(struct qt_stream *stream, struct qt_reading *reading);

/* Makes the present tilt the zero. */
void qt_stream_calibrate(struct qt_stream *stream);

#ifdef __cplusplus
}
#endif
