#include "cli/sensors/guide.h"

#include <errno.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/text.h"
#include "sensors/libhandset/admin.h"

#define RATE_HZ 50
#define BAR "####################"
#define HOLD_RADIUS 0.8f /* m/s²: a hand trembles less, and a turn of 5° is more */

int guide_open(struct guide *guide)
{
	*guide = (struct guide){ 0 };
	return session_open(&guide->session);
}

void guide_close(struct guide *guide)
{
	guide_end_progress(guide);
	session_close(&guide->session);
	free(guide->dump);
}

int guide_watch(struct guide *guide, const char *id)
{
	struct session *session = &guide->session;

	if (session->count)
		handset_unsubscribe(session->handset, session->sensors[--session->count].handle);
	return session_add(session, id) ?: session_subscribe(session, RATE_HZ, 0);
}

int guide_read_any(struct guide *guide, int64_t deadline_ns, struct handset_event *event)
{
	int64_t left_ns;

	while ((left_ns = deadline_ns - clock_now_ns()) > 0) {
		int count = handset_read(guide->session.handset, event, 1,
					 (int)(left_ns / NS_PER_MS) + 1);

		if (count > 0 && event->type == HANDSET_NOTICE_DISCONNECTED)
			count = -ENOTCONN;
		if (count < 0 && count != -EINTR) {
			guide_end_progress(guide);
			return session_fail(count, "read the sensors");
		}
		if (count > 0 && event->type > 0)
			return 0;
	}
	guide_end_progress(guide);
	return -ETIMEDOUT;
}

int guide_read(struct guide *guide, int64_t deadline_ns, struct handset_event *event)
{
	int result;

	do
		result = guide_read_any(guide, deadline_ns, event);
	while (!result && event->sensor != guide->session.sensors->handle);
	return result;
}

static int fetch_dump(struct guide *guide)
{
	size_t length;

	free(take_pointer(guide->dump));

	autofclose FILE *out = open_memstream(&guide->dump, &length);
	int result = out ? handset_dump(guide->session.handset, out) : -ENOMEM;

	return result < 0 ? session_fail(result, "get the service's state") : 0;
}

int guide_look_up(struct guide *guide, const char *heading, const char *start, const char **text)
{
	int result = fetch_dump(guide);
	const char *line = result ? NULL : strstr(guide->dump, heading);

	*text = NULL;
	while (line && !*text && (line = strchr(line, '\n')))
		*text = text_after(++line, start);
	return result;
}

void guide_show_progress(struct guide *guide, const char *label, float share)
{
	int percent = (int)(100 * CLAMP(share, 0, 1)), width = (int)strlen(BAR);

	if (!isatty(STDERR_FILENO)) {
		if (!guide->shown || percent / 10 > (guide->shown - 1) / 10) {
			fprintf(stderr, "  %s %d%%\n", label, percent);
			guide->shown = percent + 1;
		}
	} else if (guide->shown != percent + 1) {
		fprintf(stderr, "\r  %s [%-*.*s] %3d%%", label, width, percent * width / 100, BAR,
			percent);
		guide->shown = percent + 1;
	}
}

void guide_end_progress(struct guide *guide)
{
	if (guide->shown && isatty(STDERR_FILENO))
		fputc('\n', stderr);
	guide->shown = 0;
}

float hold_update(struct hold *hold, const struct handset_event *event)
{
	struct vec3 acceleration = vec3_load(event->values);

	if (!hold->count || event->timestamp_ns < hold->start_ns ||
	    !vec3_within(vec3_sub(acceleration, hold->mean), HOLD_RADIUS))
		*hold = (struct hold){ acceleration, event->timestamp_ns };
	hold->mean = vec3_mix(hold->mean, acceleration, 1 / (float)++hold->count);
	return (float)(event->timestamp_ns - hold->start_ns) * 1e-9f;
}
