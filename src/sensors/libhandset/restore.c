/* Coming back after the service restarts: reconnecting, and asking again for what was asked before.
 */
#include <errno.h>
#include <stdlib.h>

#include "base/backoff.h"
#include "sensors/libhandset/internal.h"

struct wish *wish_find(struct handset *handset, uint32_t channel, int32_t sensor)
{
	for (size_t i = 0; i < handset->wish_count; i++)
		if (handset->wishes[i].request.sensor == sensor &&
		    handset->wishes[i].request.channel == channel)
			return &handset->wishes[i];
	return NULL;
}

struct wish *wish_with_lost_flush(struct handset *handset)
{
	for (size_t i = 0; i < handset->wish_count; i++)
		if (handset->wishes[i].lost_flushes)
			return &handset->wishes[i];
	return NULL;
}

int wish_make(struct handset *handset, struct request request)
{
	struct wish *wishes = realloc(handset->wishes, (handset->wish_count + 1) * sizeof(*wishes));

	if (!wishes)
		return -ENOMEM;
	handset->wishes = wishes;

	int result = handset_request(handset, request);
	struct wish *wish = wish_find(handset, request.channel, request.sensor);

	if (result < 0)
		return result;
	if (!wish) {
		wish = &wishes[handset->wish_count++];
		*wish = (struct wish){ 0 };
	}
	wish->request = request;
	wish->waiting = wish->fired = false;
	wish->one_shot = result == HANDSET_REPORTING_ONE_SHOT;
	return 0;
}

/* This cannot fail: a service that does not hear it has lost the connection, and the wish with it.
 */
void wish_withdraw(struct handset *handset, struct request request)
{
	for (size_t i = handset->wish_count; i--;) {
		const struct request *made = &handset->wishes[i].request;

		if (made->channel == request.channel &&
		    (made->sensor == request.sensor || request.kind == REQUEST_DIRECT_CLOSE))
			handset->wishes[i] = handset->wishes[--handset->wish_count];
	}
	link_exchange(handset, &(struct handset_exchange){ request });
	handset_update_alarm(handset);
}

void wishes_restore(struct handset *handset)
{
	for (size_t i = 0; i < handset->wish_count; i++) {
		struct wish *wish = &handset->wishes[i];

		if (wish->waiting)
			wish->waiting =
				link_exchange(handset,
					      &(struct handset_exchange){ wish->request }) < 0;
	}
}

int handset_reconnect(struct handset *handset)
{
	if (link_connect(handset) < 0) {
		handset->retry_at_ns =
			clock_now_ns() +
			backoff_next(&handset->failures, RECONNECT_FIRST_NS, RECONNECT_LONGEST_NS);
		return -ENOTCONN;
	}
	handset->owes_reconnected = true;
	for (uint32_t channel = 1; channel <= PROTOCOL_MAX_CHANNELS; channel++)
		if (handset->rings[channel - 1].events)
			ring_attach(handset, channel);
	for (size_t i = 0; i < handset->wish_count; i++)
		handset->wishes[i].waiting = !handset->wishes[i].fired;
	wishes_restore(handset);
	return 0;
}

/* Makes the descriptor readable when we have something to do that the event socket does not show.
 */
void handset_update_alarm(struct handset *handset)
{
	bool pending = handset->next < handset->count || handset->owes_disconnected ||
		       handset->owes_reconnected || wish_with_lost_flush(handset);

	if (pending || handset->control < 0)
		loop_timer_start_at(handset->loop, &handset->alarm,
				    pending ? 0 : handset->retry_at_ns, NULL);
	else
		loop_timer_stop(&handset->alarm);
}

int handset_call(struct handset *handset, struct handset_exchange *exchange)
{
	int result = link_exchange(handset, exchange);

	/* The service may have restarted since we last looked. */
	if (result == -ENOTCONN || result == -ECONNRESET)
		result = handset_reconnect(handset) ?: link_exchange(handset, exchange);
	handset_update_alarm(handset);
	return result;
}
