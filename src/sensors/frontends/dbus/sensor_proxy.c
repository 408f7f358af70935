/* The objects of net.hadess.SensorProxy: their properties, methods and signals. */
#include "sensors/frontends/dbus/sensor_proxy.h"

#include <errno.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "sensors/frontends/dbus/claims.h"
#include "sensors/frontends/dbus/readings.h"

#define NAME "net.hadess.SensorProxy"
#define PATH "/net/hadess/SensorProxy"
#define MAX_PROPERTIES 3

struct sensor_proxy {
	struct bus bus;
	struct claims claims;
	struct readings readings;
	struct hub_dumper dumper;
	struct screen_pose told; /* to the holders of the accelerometer */
};

struct property {
	const char *name, *signature;
};

/* A topic's first property says whether there is such a sensor. */
static const struct topic_names {
	const char *suffix; /* of its methods */
	const char *path, *interface;
	struct property properties[MAX_PROPERTIES];
} topics[TOPIC_COUNT] = {
	/* clang-format off */
	[TOPIC_ACCELEROMETER] = { "Accelerometer", PATH, NAME, {
		{ "HasAccelerometer", "b" }, { "AccelerometerOrientation", "s" },
		{ "AccelerometerTilt", "s" } } },
	[TOPIC_LIGHT] = { "Light", PATH, NAME, {
		{ "HasAmbientLight", "b" }, { "LightLevel", "d" }, { "LightLevelUnit", "s" } } },
	[TOPIC_PROXIMITY] = { "Proximity", PATH, NAME, {
		{ "HasProximity", "b" }, { "ProximityNear", "b" } } },
	[TOPIC_COMPASS] = { "Compass", PATH "/Compass", NAME ".Compass", {
		{ "HasCompass", "b" }, { "CompassHeading", "d" } } },
	/* clang-format on */
};

/* Sets of a topic's properties, a bit for each. */
enum {
	PRESENCE = 1,
	FIRST_VALUE = 2,
	SECOND_VALUE = 4,
	VALUES = FIRST_VALUE | SECOND_VALUE,
};

static const char *const edge_names[] = {
	[SCREEN_EDGE_UNKNOWN] = "undefined", [SCREEN_TOP_UP] = "normal",
	[SCREEN_RIGHT_UP] = "right-up",	     [SCREEN_BOTTOM_UP] = "bottom-up",
	[SCREEN_LEFT_UP] = "left-up",
};

static const char *const tilt_names[] = {
	[SCREEN_TILT_UNKNOWN] = "undefined",  [SCREEN_FACE_DOWN] = "face-down",
	[SCREEN_TILTED_DOWN] = "tilted-down", [SCREEN_VERTICAL] = "vertical",
	[SCREEN_TILTED_UP] = "tilted-up",     [SCREEN_FACE_UP] = "face-up",
};

static int append_value(sd_bus_message *message, const struct readings *readings, enum topic topic,
			size_t index)
{
	struct screen_pose pose = readings->pose.screen.pose;

	if (!index)
		return sd_bus_message_append(message, "b", readings->topics[topic].sensor != 0);
	switch (topic) {
	case TOPIC_ACCELEROMETER:
		return sd_bus_message_append(
			message, "s", index == 1 ? edge_names[pose.edge] : tilt_names[pose.tilt]);
	case TOPIC_LIGHT:
		if (index == 1)
			return sd_bus_message_append(message, "d", readings->light);
		return sd_bus_message_append(message, "s",
					     readings->light_in_percent ? "vendor" : "lux");
	case TOPIC_PROXIMITY:
		return sd_bus_message_append(message, "b", readings->near);
	default:
		return sd_bus_message_append(message, "d", readings->heading);
	}
}

static int get_property(sd_bus *connection, const char *path, const char *interface,
			const char *name, sd_bus_message *reply, void *data, sd_bus_error *error)
{
	const struct sensor_proxy *proxy = data;

	for (enum topic topic = 0; topic < TOPIC_COUNT; topic++)
		for (size_t i = 0; i < MAX_PROPERTIES; i++)
			if (!strcmp(topics[topic].properties[i].name ?: "", name))
				return append_value(reply, &proxy->readings, topic, i);
	return -ENOENT;
}

static bool append_entry(sd_bus_message *signal, const struct readings *readings, enum topic topic,
			 size_t index)
{
	const struct property *property = &topics[topic].properties[index];

	return sd_bus_message_open_container(signal, SD_BUS_TYPE_DICT_ENTRY, "sv") >= 0 &&
	       sd_bus_message_append(signal, "s", property->name) >= 0 &&
	       sd_bus_message_open_container(signal, SD_BUS_TYPE_VARIANT, property->signature) >=
		       0 &&
	       append_value(signal, readings, topic, index) >= 0 &&
	       sd_bus_message_close_container(signal) >= 0 &&
	       sd_bus_message_close_container(signal) >= 0;
}

/* sd-bus's own PropertiesChanged goes to everybody. With a NULL peer, so does this. */
static void signal_change(struct sensor_proxy *proxy, enum topic topic, unsigned int which,
			  const char *peer)
{
	const struct topic_names *names = &topics[topic];
	__attribute__((cleanup(sd_bus_message_unrefp))) sd_bus_message *signal = NULL;

	if (!proxy->bus.system.connection)
		return;

	bool fine = sd_bus_message_new_signal(proxy->bus.system.connection, &signal, names->path,
					      "org.freedesktop.DBus.Properties",
					      "PropertiesChanged") >= 0 &&
		    (!peer || sd_bus_message_set_destination(signal, peer) >= 0) &&
		    sd_bus_message_append(signal, "s", names->interface) >= 0 &&
		    sd_bus_message_open_container(signal, SD_BUS_TYPE_ARRAY, "{sv}") >= 0;

	for (size_t i = 0; fine && i < MAX_PROPERTIES; i++)
		if (which >> i & 1 && names->properties[i].name)
			fine = append_entry(signal, &proxy->readings, topic, i);
	if (!fine || sd_bus_message_close_container(signal) < 0 ||
	    sd_bus_message_append(signal, "as", 0) < 0 || sd_bus_send(NULL, signal, NULL) < 0)
		log_debug("could not signal a change of %s", names->suffix);
	system_bus_sent(&proxy->bus.system);
}

/* The values are back at their defaults by now, so this gives nothing away. */
static void presence_changed(struct readings *readings, enum topic topic)
{
	struct sensor_proxy *proxy = container_of(readings, struct sensor_proxy, readings);

	signal_change(proxy, topic, PRESENCE | VALUES, NULL);
	if (topic == TOPIC_ACCELEROMETER)
		proxy->told = (struct screen_pose){ 0 };
	if (!readings->topics[topic].sensor)
		claims_answer(&proxy->claims, topic);
}

/* Clients act on every orientation that they hear of, so a new tilt goes alone. */
static unsigned int news_of_pose(struct sensor_proxy *proxy)
{
	struct screen_pose told = proxy->told, pose = proxy->readings.pose.screen.pose;

	proxy->told = pose;
	return (pose.edge != told.edge ? FIRST_VALUE : 0u) |
	       (pose.tilt != told.tilt ? SECOND_VALUE : 0u);
}

static void value_changed(struct readings *readings, enum topic topic)
{
	struct sensor_proxy *proxy = container_of(readings, struct sensor_proxy, readings);
	unsigned int which = topic == TOPIC_ACCELEROMETER ? news_of_pose(proxy) : VALUES;
	const char *holders[CLAIMS_MAX_PEERS];
	size_t count = claims_holders(&proxy->claims, topic, holders);

	for (size_t i = 0; which && i < count; i++)
		signal_change(proxy, topic, which, holders[i]);
	claims_answer(&proxy->claims, topic);
}

static void demand(struct claims *claims, enum topic topic, bool wanted)
{
	struct sensor_proxy *proxy = container_of(claims, struct sensor_proxy, claims);

	if (topic == TOPIC_ACCELEROMETER)
		proxy->told = (struct screen_pose){ 0 };
	readings_want(&proxy->readings, topic, wanted);
}

/* A client caches the properties, and has missed what changed before its claim. */
static bool greet(struct claims *claims, enum topic topic, const char *peer)
{
	struct sensor_proxy *proxy = container_of(claims, struct sensor_proxy, claims);
	const struct topic_state *state = &proxy->readings.topics[topic];

	if (state->current)
		signal_change(proxy, topic, VALUES, peer);
	return state->current || !state->sensor;
}

/*
 * Phosh passes over signals until its claim is answered, and does not read the value then, so it
 * would miss a phone that is at the ear already. Clients do read the orientation, and act on each.
 */
static void remind(struct claims *claims, enum topic topic, const char *peer)
{
	if (topic != TOPIC_ACCELEROMETER)
		greet(claims, topic, peer);
}

static int call_method(sd_bus_message *message, void *data, sd_bus_error *error)
{
	struct sensor_proxy *proxy = data;
	const char *member = sd_bus_message_get_member(message);
	const char *claimed = text_after(member, "Claim"),
		   *released = text_after(member, "Release");

	for (enum topic topic = 0; topic < TOPIC_COUNT; topic++) {
		if (claimed && !strcmp(claimed, topics[topic].suffix))
			return claims_claim(&proxy->claims, topic, message, error);
		if (released && !strcmp(released, topics[topic].suffix))
			return claims_release(&proxy->claims, topic, message);
	}
	return -EOPNOTSUPP;
}

#define METHODS(suffix)                                                                 \
	SD_BUS_METHOD("Claim" suffix, "", "", call_method, SD_BUS_VTABLE_UNPRIVILEGED), \
		SD_BUS_METHOD("Release" suffix, "", "", call_method, SD_BUS_VTABLE_UNPRIVILEGED)
#define PROPERTY(name, signature) \
	SD_BUS_PROPERTY(name, signature, get_property, 0, SD_BUS_VTABLE_PROPERTY_EMITS_CHANGE)

static const sd_bus_vtable main_interface[] = {
	SD_BUS_VTABLE_START(0),
	METHODS("Accelerometer"),
	PROPERTY("HasAccelerometer", "b"),
	PROPERTY("AccelerometerOrientation", "s"),
	PROPERTY("AccelerometerTilt", "s"),
	METHODS("Light"),
	PROPERTY("HasAmbientLight", "b"),
	PROPERTY("LightLevelUnit", "s"),
	PROPERTY("LightLevel", "d"),
	METHODS("Proximity"),
	PROPERTY("HasProximity", "b"),
	PROPERTY("ProximityNear", "b"),
	SD_BUS_VTABLE_END,
};

static const sd_bus_vtable compass_interface[] = {
	SD_BUS_VTABLE_START(0),		 METHODS("Compass"), PROPERTY("HasCompass", "b"),
	PROPERTY("CompassHeading", "d"), SD_BUS_VTABLE_END,
};

static int attach(struct bus *bus)
{
	struct sensor_proxy *proxy = container_of(bus, struct sensor_proxy, bus);
	const struct topic_names *compass = &topics[TOPIC_COMPASS];
	int error = sd_bus_add_object_vtable(bus->system.connection, NULL, PATH, NAME,
					     main_interface, proxy);

	if (error < 0)
		return error;
	return sd_bus_add_object_vtable(bus->system.connection, NULL, compass->path,
					compass->interface, compass_interface, proxy);
}

static void detach(struct bus *bus)
{
	claims_clear(&container_of(bus, struct sensor_proxy, bus)->claims);
}

static void dump(struct hub_dumper *dumper, FILE *out)
{
	struct sensor_proxy *proxy = container_of(dumper, struct sensor_proxy, dumper);
	const char *holders[CLAIMS_MAX_PEERS];

	fprintf(out, "D-Bus:\n  %s\n",
		proxy->bus.system.connection ? "serving " NAME : "waiting for the bus");
	for (enum topic topic = 0; topic < TOPIC_COUNT; topic++) {
		size_t count = claims_holders(&proxy->claims, topic, holders);

		for (size_t i = 0; i < count; i++)
			fprintf(out, "  %s claimed by %s\n", topics[topic].suffix, holders[i]);
	}
	client_dump(proxy->readings.pose.client, out);
	client_dump(proxy->readings.client, out);
}

int sensor_proxy_open(struct hub *hub, struct sensor_proxy **result)
{
	autofree struct sensor_proxy *proxy = malloc(sizeof(*proxy));

	if (!proxy)
		return log_fail(-ENOMEM, "out of memory");
	*proxy = (struct sensor_proxy){
		.bus = { hub_loop(hub), NAME, attach, detach },
		.claims = { &proxy->bus, demand, greet, remind },
		.readings = { presence_changed, value_changed },
	};
	claims_init(&proxy->claims);
	if (readings_open(&proxy->readings, hub) < 0)
		return log_fail(-ENOMEM, "out of memory");

	int error = bus_open(&proxy->bus);

	if (error) {
		readings_close(&proxy->readings);
		return error;
	}
	hub_add_dumper(hub, &proxy->dumper, dump);
	*result = take_pointer(proxy);
	return 0;
}

void sensor_proxy_close(struct sensor_proxy *proxy)
{
	if (!proxy)
		return;
	list_remove(&proxy->dumper.link);
	bus_close(&proxy->bus);
	readings_close(&proxy->readings);
	free(proxy);
}
