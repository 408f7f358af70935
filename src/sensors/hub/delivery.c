/* Chooses which of a sensor's events a subscription gets, so that each has its own rate. */
#include "sensors/hub/internal.h"

/* Hardware rates are often a little above round figures: 208 Hz passes for 200. */
#define CAP_SPACING_NS (CAPPED_PERIOD_NS * 10 / 11)
#define CAP_JITTER_NS (4 * CAPPED_PERIOD_NS)

static void deliver(struct subscription *subscription, const struct handset_event *events,
		    size_t count)
{
	if (count && subscription->client)
		subscription->client->deliver(subscription->client->data, events, count);
}

static void note_sent(struct thinning *thinning, int64_t timestamp_ns)
{
	thinning->has_sent = true;
	thinning->sent_ns = timestamp_ns;
}

/*
 * Takes the sample nearest to a whole period after the last, so the result is every n-th sample and
 * evenly spaced; but never one so late that the rate would fall below 90% of the request.
 */
static bool is_due(const struct thinning *thinning, int64_t period_ns, int64_t timestamp_ns)
{
	int64_t elapsed_ns = timestamp_ns - thinning->sent_ns;
	int64_t step_ns = MIN(timestamp_ns - thinning->seen_ns, period_ns);

	return !thinning->has_sent || elapsed_ns < 0 || elapsed_ns + step_ns / 2 >= period_ns ||
	       elapsed_ns + step_ns > period_ns + period_ns / 10;
}

/* With a leaky bucket: jitter may bring samples closer than the cap, but their mean rate not. */
static bool cap_allows(struct rate_cap *cap, bool thins, int64_t timestamp_ns)
{
	if (!cap->thinning.has_sent || timestamp_ns < cap->thinning.sent_ns)
		cap->due_ns = timestamp_ns - CAP_JITTER_NS;

	bool allowed = timestamp_ns >= cap->due_ns &&
		       (!thins || is_due(&cap->thinning, CAPPED_PERIOD_NS, timestamp_ns));

	cap->thinning.seen_ns = timestamp_ns;
	if (allowed) {
		note_sent(&cap->thinning, timestamp_ns);
		cap->due_ns = MAX(cap->due_ns, timestamp_ns - CAP_JITTER_NS) + CAP_SPACING_NS;
	}
	return allowed;
}

static bool takes_sample(struct subscription *subscription, struct rate_cap *cap,
			 int64_t timestamp_ns)
{
	int64_t offered_ns = subscription->sensor->description.min_period_ns;

	if (subscription->capped) {
		if (!cap_allows(cap, offered_ns < CAPPED_PERIOD_NS, timestamp_ns))
			return false;
		offered_ns = MAX(offered_ns, CAPPED_PERIOD_NS);
	}

	struct thinning *thinning = &subscription->thinning;
	bool thinned = !subscription->unthinned && subscription->period_ns > offered_ns;
	bool taken = timestamp_ns >= subscription->not_before_ns &&
		     (!thinned || is_due(thinning, subscription->period_ns, timestamp_ns));

	thinning->seen_ns = timestamp_ns;
	if (taken) {
		note_sent(thinning, timestamp_ns);
		subscription->not_before_ns = INT64_MIN;
	}
	return taken;
}

static void offer_continuous(struct subscription *subscription, const struct handset_event *events,
			     size_t count)
{
	/* All start from the same state, so the cap lets the same samples through to each. */
	struct rate_cap cap = subscription->sensor->cap;
	size_t run_start = 0;

	for (size_t i = 0; i < count; i++) {
		if (!takes_sample(subscription, &cap, events[i].timestamp_ns)) {
			deliver(subscription, events + run_start, i - run_start);
			run_start = i + 1;
		}
	}
	if (subscription->capped)
		subscription->sensor->cap_after_batch = cap;
	deliver(subscription, events + run_start, count - run_start);
}

void subscription_drop_held(struct subscription *subscription)
{
	loop_timer_stop(&subscription->hold);
	wake_lock_release(&subscription->sensor->hub->wake_lock, &subscription->awake);
}

static void deliver_change(struct subscription *subscription, struct handset_event event)
{
	loop_timer_stop(&subscription->hold);
	note_sent(&subscription->thinning, event.timestamp_ns);
	subscription->quiet_until_ns = clock_now_ns() + subscription->period_ns;
	deliver(subscription, &event, 1);
}

static void hold_expired(struct loop_timer *timer)
{
	struct subscription *subscription = container_of(timer, struct subscription, hold);
	struct sensor *sensor = subscription->sensor;

	sensor_pin(sensor);
	if (!sensor->hub->privacy)
		deliver_change(subscription, subscription->held);
	subscription_drop_held(subscription);
	sensor_unpin(sensor);
}

void subscription_release_held(struct subscription *subscription)
{
	if (loop_timer_active(&subscription->hold))
		hold_expired(&subscription->hold);
}

void subscription_set_period(struct subscription *subscription, int64_t period_ns)
{
	/* A shorter one also ends the wait that the last change began. */
	int64_t shorter_ns = MAX(subscription->period_ns - period_ns, 0);

	subscription->quiet_until_ns = MAX(subscription->quiet_until_ns - shorter_ns, 0);
	subscription->period_ns = period_ns;
	if (loop_timer_active(&subscription->hold))
		loop_timer_start_at(subscription->sensor->hub->loop, &subscription->hold,
				    subscription->quiet_until_ns, hold_expired);
}

/* The period is a minimum spacing: of the changes within it, the last is sent when it is over. */
static void offer_change(struct subscription *subscription, const struct handset_event *event)
{
	struct hub *hub = subscription->sensor->hub;
	int64_t now_ns = clock_now_ns();

	if (now_ns >= subscription->quiet_until_ns ||
	    event->timestamp_ns - subscription->thinning.sent_ns >= subscription->period_ns) {
		deliver_change(subscription, *event);
		subscription_drop_held(subscription);
		return;
	}
	subscription->held = *event;
	/* No timer runs in a suspended phone: a wake-up event keeps it awake, but not for long. */
	if (event->flags & HANDSET_FLAG_WAKE_UP) {
		wake_lock_hold(&hub->wake_lock, &subscription->awake);
		subscription->quiet_until_ns =
			MIN(subscription->quiet_until_ns, now_ns + WAKE_LOCK_TIMEOUT_NS);
	}
	loop_timer_start_at(hub->loop, &subscription->hold, subscription->quiet_until_ns,
			    hold_expired);
}

void subscription_offer(struct subscription *subscription, const struct handset_event *events,
			size_t count)
{
	if (sensor_is(subscription->sensor, HANDSET_REPORTING_CONTINUOUS))
		offer_continuous(subscription, events, count);
	else if (sensor_is(subscription->sensor, HANDSET_REPORTING_ON_CHANGE))
		for (size_t i = 0; i < count && subscription->client; i++)
			offer_change(subscription, &events[i]);
	else
		deliver(subscription, events, count);
}
