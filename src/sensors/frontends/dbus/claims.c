#include "sensors/frontends/dbus/claims.h"

#include <errno.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/text.h"
#include "sensors/frontends/dbus/polkit.h"

#define BUS_SERVICE "org.freedesktop.DBus"
#define BUS_PATH "/org/freedesktop/DBus"
#define BUS_NAME_MAX 255

/* A sensor may never report, as while privacy is on. Its claim stands all the same. */
#define FIRST_READING_NS (2 * NS_PER_S)

struct peer {
	struct list link;
	struct claims *claims;
	sd_bus_slot *departure, *presence;
	struct list calls;
	size_t call_count;
	bool holds[TOPIC_COUNT];
	char name[BUS_NAME_MAX + 1];
};

/* A claim that has not been answered: it waits for polkit, and then for the first reading. */
struct call {
	struct list link;
	struct peer *peer;
	enum topic topic;
	sd_bus_message *message;
	sd_bus_slot *check;
	struct loop_timer patience;
};

static void set_hold(struct peer *peer, enum topic topic, bool holds)
{
	struct claims *claims = peer->claims;

	if (peer->holds[topic] == holds)
		return;
	peer->holds[topic] = holds;

	bool was_wanted = claims->holders[topic] > 0;

	if (holds)
		claims->holders[topic]++;
	else
		claims->holders[topic]--;
	if (was_wanted != (claims->holders[topic] > 0))
		claims->demand(claims, topic, holds);
}

static void call_free(struct call *call)
{
	call->peer->call_count--;
	list_remove(&call->link);
	loop_timer_stop(&call->patience);
	sd_bus_slot_unref(call->check);
	sd_bus_message_unref(call->message);
	free(call);
}

static void call_succeed(struct call *call)
{
	sd_bus_reply_method_return(call->message, NULL);
	system_bus_sent(&call->peer->claims->bus->system);
	call_free(call);
}

static void call_grant(struct call *call)
{
	struct peer *peer = call->peer;
	enum topic topic = call->topic;

	call_succeed(call);
	peer->claims->remind(peer->claims, topic, peer->name);
}

static void peer_free(struct peer *peer)
{
	struct call *call;

	list_for_each_safe(call, &peer->calls, link)
		call_free(call);
	for (enum topic topic = 0; topic < TOPIC_COUNT; topic++)
		set_hold(peer, topic, false);
	sd_bus_slot_unref(peer->departure);
	sd_bus_slot_unref(peer->presence);
	list_remove(&peer->link);
	peer->claims->peer_count--;
	free(peer);
}

static void peer_free_if_idle(struct peer *peer)
{
	for (enum topic topic = 0; topic < TOPIC_COUNT; topic++)
		if (peer->holds[topic])
			return;
	if (!peer->call_count)
		peer_free(peer);
}

static int take_owner_change(sd_bus_message *signal, void *peer, sd_bus_error *error)
{
	const char *name, *before, *after;

	/* sd-bus lets a signal that another peer sent straight to us pass for the bus's own. */
	if (!strcmp(sd_bus_message_get_sender(signal) ?: "", BUS_SERVICE) &&
	    sd_bus_message_read(signal, "sss", &name, &before, &after) > 0 && !*after)
		peer_free(peer);
	return 0;
}

/* A peer that cannot be watched, or had left before the watch began, must not keep a sensor on. */
static int take_bus_answer(sd_bus_message *answer, void *data, sd_bus_error *error)
{
	struct peer *peer = data;
	struct call *call;

	if (!sd_bus_message_is_method_error(answer, NULL))
		return 0;
	list_for_each(call, &peer->calls, link)
		sd_bus_reply_method_error(call->message, sd_bus_message_get_error(answer));
	peer_free(peer);
	return 0;
}

/* One match for each peer, so that the comings and goings of others wake nobody. */
static int peer_watch(struct peer *peer)
{
	sd_bus *connection = peer->claims->bus->system.connection;
	char rule[BUS_NAME_MAX + 160];

	text_format(rule, sizeof(rule),
		    "type='signal',sender='" BUS_SERVICE "',interface='" BUS_SERVICE
		    "',member='NameOwnerChanged',arg0='%s'",
		    peer->name);

	int error = sd_bus_add_match_async(connection, &peer->departure, rule, take_owner_change,
					   take_bus_answer, peer);

	if (error < 0)
		return error;
	return sd_bus_call_method_async(connection, &peer->presence, BUS_SERVICE, BUS_PATH,
					BUS_SERVICE, "GetNameOwner", take_bus_answer, peer, "s",
					peer->name);
}

static struct peer *peer_find(const struct claims *claims, const char *name)
{
	struct peer *peer;

	list_for_each(peer, &claims->peers, link)
		if (name && !strcmp(peer->name, name))
			return peer;
	return NULL;
}

static struct peer *peer_new(struct claims *claims, const char *name)
{
	struct peer *peer = name ? calloc(1, sizeof(*peer)) : NULL;

	if (!peer)
		return NULL;
	peer->claims = claims;
	text_copy(peer->name, sizeof(peer->name), name);
	list_init(&peer->calls);
	list_append(&claims->peers, &peer->link);
	claims->peer_count++;
	if (peer_watch(peer) >= 0)
		return peer;
	peer_free(peer);
	return NULL;
}

static void lose_patience(struct loop_timer *timer)
{
	call_grant(container_of(timer, struct call, patience));
}

static int take_verdict(sd_bus_message *answer, void *data, sd_bus_error *error)
{
	struct call *call = data;
	struct peer *peer = call->peer;
	struct claims *claims = peer->claims;
	const char *refusal = polkit_refusal(answer);

	if (refusal) {
		sd_bus_reply_method_errorf(call->message, SD_BUS_ERROR_ACCESS_DENIED,
					   "Sensor claim not allowed: %s", refusal);
		call_free(call);
		peer_free_if_idle(peer);
		return 0;
	}
	set_hold(peer, call->topic, true);
	if (claims->greet(claims, call->topic, peer->name))
		call_grant(call);
	else
		loop_timer_start(claims->bus->loop, &call->patience, FIRST_READING_NS,
				 lose_patience);
	return 0;
}

int claims_claim(struct claims *claims, enum topic topic, sd_bus_message *message,
		 sd_bus_error *error)
{
	const char *name = sd_bus_message_get_sender(message);
	struct peer *peer = peer_find(claims, name);

	if (!peer && claims->peer_count == CLAIMS_MAX_PEERS)
		return sd_bus_error_setf(error, SD_BUS_ERROR_LIMITS_EXCEEDED,
					 "%d clients hold sensors already", CLAIMS_MAX_PEERS);
	if (peer && peer->call_count == CLAIMS_MAX_WAITING)
		return sd_bus_error_setf(error, SD_BUS_ERROR_LIMITS_EXCEEDED,
					 "%d of your claims await an answer", CLAIMS_MAX_WAITING);

	autofree struct call *call = calloc(1, sizeof(*call));

	if (!call || (!peer && !(peer = peer_new(claims, name))))
		return -ENOMEM;

	int result =
		polkit_ask(claims->bus->system.connection, &call->check, name, take_verdict, call);

	if (result < 0) {
		peer_free_if_idle(peer);
		return result;
	}
	call->peer = peer;
	call->topic = topic;
	call->message = sd_bus_message_ref(message);
	list_append(&peer->calls, &take_pointer(call)->link);
	peer->call_count++;
	return 1;
}

/* Anyone may let go: a session that is no longer the active one must be able to save power. */
int claims_release(struct claims *claims, enum topic topic, sd_bus_message *message)
{
	struct peer *peer = peer_find(claims, sd_bus_message_get_sender(message));
	struct call *call;

	if (peer) {
		list_for_each_safe(call, &peer->calls, link)
			if (call->topic == topic)
				call_succeed(call);
		set_hold(peer, topic, false);
		peer_free_if_idle(peer);
	}
	return sd_bus_reply_method_return(message, NULL);
}

void claims_answer(struct claims *claims, enum topic topic)
{
	struct peer *peer;
	struct call *call;

	list_for_each(peer, &claims->peers, link)
		list_for_each_safe(call, &peer->calls, link)
			if (call->topic == topic && loop_timer_active(&call->patience))
				call_grant(call);
}

size_t claims_holders(const struct claims *claims, enum topic topic,
		      const char *names[static CLAIMS_MAX_PEERS])
{
	struct peer *peer;
	size_t count = 0;

	list_for_each(peer, &claims->peers, link)
		if (peer->holds[topic])
			names[count++] = peer->name;
	return count;
}

void claims_init(struct claims *claims)
{
	list_init(&claims->peers);
}

void claims_clear(struct claims *claims)
{
	struct peer *peer;

	list_for_each_safe(peer, &claims->peers, link)
		peer_free(peer);
}
