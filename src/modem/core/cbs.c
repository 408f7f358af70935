/* Cell broadcast. Every page is passed on at once: clients know the repeats by their serial. */
#include "modem/codec/cbs.h"

#include "base/log.h"
#include "modem/core/internal.h"

void modem_broadcast_arrived(struct modem *modem, const uint8_t *bytes, size_t length, bool primary)
{
	struct cbs_page pages[CBS_PAGES_MAX];
	const char *cause;
	int count = cbs_decode(bytes, length, primary, pages, &cause);

	if (count < 0)
		log_limited("dropping a malformed cell broadcast of %zu bytes: %s", length, cause);
	/* A warning does not wait for the modem's settings to be restored. */
	for (int i = 0; i < count && modem->config.event && modem->phase != MODEM_PHASE_CLOSING;
	     i++)
		modem->config.event(
			modem->config.user,
			&(struct modem_event){ MODEM_EVENT_BROADCAST, .broadcast = pages[i] });
}
