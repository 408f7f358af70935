/* Clients, and the beginning and end of their subscriptions. */
#include <errno.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/text.h"
#include "base/utf8.h"
#include "sensors/hub/internal.h"
#include "sensors/model/types.h"

struct client *client_new(struct hub *hub, const char *name, uid_t uid, client_deliver_fn deliver,
			  void *data)
{
	struct client *client = malloc(sizeof(*client));

	if (!client)
		return NULL;
	*client = (struct client){
		.hub = hub, .deliver = deliver, .data = data, .pid = getpid(), .uid = uid
	};
	text_copy(client->name, sizeof(client->name), name);
	utf8_make_printable(client->name, "");
	list_init(&client->subscriptions);
	list_append(&hub->clients, &client->link);
	return client;
}

static void deliver_nowhere(void *data, const struct handset_event *events, size_t count)
{
}

void client_free(struct client *client)
{
	struct subscription *subscription;

	if (!client)
		return;
	client->deliver = deliver_nowhere;
	while ((subscription =
			list_first(&client->subscriptions, struct subscription, client_link)))
		client_unsubscribe(client, subscription->sensor->description.handle);
	list_remove(&client->link);
	free(client);
}

void client_cap_rate(struct client *client)
{
	client->capped = true;
}

void client_take_every_sample(struct client *client)
{
	client->unthinned = true;
}

void client_watch_injection(struct client *client, void (*changed)(void *data))
{
	client->injection_changed = changed;
}

void client_set_pid(struct client *client, pid_t pid)
{
	client->pid = pid;
}

void client_notify(struct client *client, enum handset_notice notice, int32_t handle)
{
	struct handset_event event = { .size = sizeof(event), .sensor = handle, .type = notice };

	client->deliver(client->data, &event, 1);
}

static struct subscription *find_subscription(const struct client *client, int32_t handle)
{
	struct subscription *subscription;

	list_for_each(subscription, &client->subscriptions, client_link)
		if (subscription->sensor->description.handle == handle)
			return subscription;
	return NULL;
}

static void note_registration(const struct subscription *subscription, bool added)
{
	const struct client *client = subscription->client;
	struct hub *hub = client->hub;
	struct registration *entry =
		&hub->registrations[hub->registration_count++ % HISTORY_REGISTRATIONS];

	*entry = (struct registration){
		.time_ns = clock_now_ns(),
		.period_ns = subscription->period_ns,
		.latency_ns = subscription->latency_ns,
		.handle = subscription->sensor->description.handle,
		.pid = client->pid,
		.uid = client->uid,
		.added = added,
	};
	memcpy(entry->name, client->name, sizeof(entry->name));
}

static struct subscription *subscription_new(struct client *client, struct sensor *sensor)
{
	struct subscription *subscription = malloc(sizeof(*subscription));
	bool continuous = sensor_is(sensor, HANDSET_REPORTING_CONTINUOUS);

	if (!subscription)
		return NULL;
	*subscription = (struct subscription){
		.sensor = sensor,
		.client = client,
		.unthinned = client->unthinned,
		.capped = client->capped && sensor_is_capped(&sensor->description),
		.not_before_ns =
			continuous && sensor->setting.latency_ns ? clock_now_ns() : INT64_MIN,
	};
	/* At the front, where a walk that is handing out older events has already been. */
	list_insert_after(&sensor->subscriptions, &subscription->sensor_link);
	list_append(&client->subscriptions, &subscription->client_link);
	return subscription;
}

void subscription_end(struct subscription *subscription)
{
	note_registration(subscription, false);
	subscription_drop_held(subscription);
	list_remove(&subscription->client_link);
	subscription->client = NULL;
	subscription->sensor->needs_sweep = true;
}

static void set_timing(struct subscription *subscription, int64_t period_ns, int64_t latency_ns)
{
	if (sensor_is(subscription->sensor, HANDSET_REPORTING_ONE_SHOT))
		period_ns = latency_ns = 0;
	subscription_set_period(
		subscription,
		CLAMP(period_ns, subscription->capped ? CAPPED_PERIOD_NS : 0, CLIENT_TIME_MAX_NS));
	subscription->latency_ns = CLAMP(latency_ns, 0, CLIENT_TIME_MAX_NS);
}

int client_subscribe(struct client *client, int32_t handle, int64_t period_ns, int64_t latency_ns)
{
	struct sensor *sensor = hub_sensor(client->hub, handle);
	struct subscription *subscription = find_subscription(client, handle);
	bool fresh = !subscription;

	if (!sensor || sensor->ignored)
		return -ENOENT;
	if (fresh && !(subscription = subscription_new(client, sensor)))
		return -ENOMEM;

	int64_t old_period_ns = subscription->period_ns, old_latency_ns = subscription->latency_ns;

	set_timing(subscription, period_ns, latency_ns);
	note_registration(subscription, true);

	sensor_pin(sensor);
	int error = sensor_arbitrate(sensor);

	if (error && fresh)
		client_unsubscribe(client, handle);
	else if (error)
		set_timing(subscription, old_period_ns, old_latency_ns);
	else if (subscription->client && !subscription->thinning.has_sent && sensor->has_current &&
		 sensor_is(sensor, HANDSET_REPORTING_ON_CHANGE))
		subscription_offer(subscription, sensor_history(sensor, sensor->event_count - 1),
				   1);
	sensor_unpin(sensor);
	return error;
}

void client_unsubscribe(struct client *client, int32_t handle)
{
	struct subscription *subscription = find_subscription(client, handle);

	if (!subscription)
		return;

	struct sensor *sensor = subscription->sensor;
	uint64_t owed = subscription->flushes_running + subscription->flushes_waiting;

	sensor_pin(sensor);
	subscription_end(subscription);
	sensor_arbitrate(sensor);
	sensor_unpin(sensor);
	while (owed--)
		client_notify(client, HANDSET_NOTICE_FLUSHED, handle);
}

int client_flush(struct client *client, int32_t handle)
{
	struct subscription *subscription = find_subscription(client, handle);

	if (!subscription || sensor_is(subscription->sensor, HANDSET_REPORTING_ONE_SHOT))
		return -EINVAL;
	subscription_flush(subscription);
	return 0;
}

bool client_get_timing(const struct client *client, int32_t handle, int64_t *period_ns,
		       int64_t *latency_ns)
{
	const struct subscription *subscription = find_subscription(client, handle);

	if (!subscription)
		return false;
	*period_ns = subscription->period_ns;
	*latency_ns = subscription->latency_ns;
	return true;
}

int64_t client_spare_latency_ns(const struct client *client, int32_t handle)
{
	const struct subscription *subscription = find_subscription(client, handle);

	/* No timer of ours could wake the phone when a wake-up event's time is up. */
	if (!subscription || subscription->sensor->description.flags & HANDSET_FLAG_WAKE_UP)
		return 0;

	const struct sensor *sensor = subscription->sensor;
	bool holds_back =
		sensor->description.fifo_max_events || (sensor->ops && sensor->ops->holds_back);
	int64_t used_ns = holds_back ? sensor->setting.latency_ns : 0;

	return MAX(subscription->latency_ns - used_ns, 0);
}

size_t client_burst_events(const struct client *client)
{
	const struct subscription *subscription;
	int64_t events = 0;

	list_for_each(subscription, &client->subscriptions, client_link)
		if (sensor_is(subscription->sensor, HANDSET_REPORTING_CONTINUOUS))
			events +=
				subscription->latency_ns /
				sensor_clamp_period(subscription->sensor, subscription->period_ns);
	/* Thinning leaves up to twice the rate that was asked for. */
	return (size_t)MIN(2 * events, INT32_MAX / 4);
}
