#include "sensors/frontends/dbus/compass.h"

#include "sensors/model/desktop.h"

#define PERIOD_NS (200 * NS_PER_MS)
#define DOZE_AFTER_NS (2 * NS_PER_S)
#define SLEEP_AFTER_NS (5 * NS_PER_S)
#define SLEEP_PERIOD_NS (800 * NS_PER_MS)
#define SLEEP_LATENCY_NS (5 * SLEEP_PERIOD_NS)
#define STEADY_DEGREES 1
/* With a standard deviation of this, any direction may be north. */
#define ERROR_MAX_DEGREES 90

/* A turn of 3 degrees where the field's level part is 20 µT; more for a noisy chip. */
#define LEAST_CHANGE_UT 1.f
#define CHANGE_PER_NOISE 1.3f
#define NOISE_MAX_UT 4.f
#define NOISE_WEIGHT 0.15f
#define SMOOTHING_WEIGHT 0.35f

bool compass_knows_north(const struct handset_event *heading)
{
	return heading->accuracy > HANDSET_ACCURACY_UNRELIABLE &&
	       heading->values[1] < ERROR_MAX_DEGREES;
}

static void set_sleeping(struct desktop_compass *compass, bool sleeping)
{
	const struct handset_sensor *field = hub_find(compass->hub, compass->magnetometer);

	compass->sleeping = sleeping;
	if (field && sleeping && field->flags & SENSOR_FLAG_WATCHES)
		client_subscribe(compass->client, field->handle, SLEEP_PERIOD_NS, SLEEP_LATENCY_NS);
	else if (field)
		client_subscribe(compass->client, field->handle, PERIOD_NS, 0);
}

static void set_dozing(struct desktop_compass *compass, bool dozing)
{
	set_sleeping(compass, false);
	compass->dozing = dozing;
	compass->has_heading = false;
	if (dozing)
		client_unsubscribe(compass->client, compass->heading);
	else
		client_subscribe(compass->client, compass->heading, PERIOD_NS, 0);
}

/* None for a heading that the hardware works out, which costs us nothing. */
static int32_t find_magnetometer(const struct desktop_compass *compass)
{
	const struct handset_sensor *heading = hub_find(compass->hub, compass->heading);
	const struct handset_sensor *field =
		hub_find_default(compass->hub, HANDSET_SENSOR_MAGNETIC_FIELD_UNCALIBRATED)
			?: hub_find_default(compass->hub, HANDSET_SENSOR_MAGNETIC_FIELD);

	if (!heading || !(heading->flags & HANDSET_FLAG_VIRTUAL) || !field ||
	    field->flags & HANDSET_FLAG_VIRTUAL || hub_injecting(compass->hub))
		return 0;
	return field->handle;
}

void compass_reconsider(struct desktop_compass *compass)
{
	if (!compass->heading)
		return;

	int32_t magnetometer = find_magnetometer(compass);

	if (magnetometer != compass->magnetometer) {
		client_unsubscribe(compass->client, compass->magnetometer);
		compass->magnetometer = magnetometer;
	}
	compass->has_field = false;
	set_dozing(compass, false);
}

/* A source that calibrates the magnetometer itself may have news for a device that lies still. */
static bool calibration_changed(const struct handset_event *before, const struct handset_event *now)
{
	return before->accuracy != now->accuracy ||
	       vec3_distance(vec3_load(before->values + 3), vec3_load(now->values + 3)) >
		       LEAST_CHANGE_UT;
}

static void take_field(struct desktop_compass *compass, const struct handset_event *event)
{
	struct vec3 field = vec3_load(event->values);
	float step = vec3_distance(field, vec3_load(compass->last_field.values));
	bool restart = !compass->has_field || !isfinite(step) ||
		       event->timestamp_ns < compass->last_field.timestamp_ns ||
		       calibration_changed(&compass->last_field, event);

	if (!restart && step < NOISE_MAX_UT)
		compass->noise_ut += NOISE_WEIGHT * (step - compass->noise_ut);
	compass->smooth = restart ? field : vec3_mix(compass->smooth, field, SMOOTHING_WEIGHT);
	compass->last_field = *event;
	compass->has_field = true;

	float least_ut = fmaxf(LEAST_CHANGE_UT, CHANGE_PER_NOISE * compass->noise_ut);
	/* Asleep, the next sample may be seconds away, so one alone has to do. */
	bool stirred = compass->sleeping && vec3_distance(field, compass->anchor) > 1.5f * least_ut;

	if (restart || stirred || vec3_distance(compass->smooth, compass->anchor) > least_ut) {
		compass->anchor = compass->smooth;
		compass->anchor_ns = event->timestamp_ns;
		if (compass->dozing)
			set_dozing(compass, false);
	} else if (!compass->dozing &&
		   event->timestamp_ns - compass->anchor_ns >=
			   (compass->has_heading ? DOZE_AFTER_NS : 2 * DOZE_AFTER_NS)) {
		compass->anchor = compass->smooth;
		set_dozing(compass, true);
	} else if (compass->dozing && !compass->sleeping &&
		   event->timestamp_ns - compass->anchor_ns >= SLEEP_AFTER_NS) {
		set_sleeping(compass, true);
	}
}

/* The filter must have come to rest too, or its last word would not be the right one. */
static void take_heading(struct desktop_compass *compass, const struct handset_event *event)
{
	float heading = compass_knows_north(event) ? event->values[0] : NAN;
	bool same = isnan(heading) ? isnan(compass->anchor_heading)
				   : fabsf(remainderf(heading - compass->anchor_heading, 360)) <
					     STEADY_DEGREES;

	if (!compass->has_heading || !same) {
		compass->anchor_heading = heading;
		compass->anchor_ns = event->timestamp_ns;
	}
	compass->has_heading = true;
}

void compass_take(struct desktop_compass *compass, const struct handset_event *event)
{
	if (event->sensor == compass->heading && !compass->dozing)
		take_heading(compass, event);
	else if (event->sensor == compass->magnetometer)
		take_field(compass, event);
}

void compass_start(struct desktop_compass *compass, const struct handset_sensor *heading)
{
	compass->heading = heading->handle;
	compass_reconsider(compass);
}

void compass_stop(struct desktop_compass *compass)
{
	client_unsubscribe(compass->client, compass->heading);
	client_unsubscribe(compass->client, compass->magnetometer);
	compass->heading = compass->magnetometer = 0;
}
