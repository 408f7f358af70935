/* Hardware that two sources reach is listed once: one of them stands in for the other. */
#include "base/text.h"
#include "sensors/hub/internal.h"

static bool source_has_sensors(const struct hub *hub, const char *source)
{
	for (size_t i = 0; i < hub->sensor_count; i++) {
		const struct sensor *sensor = hub->sensors[i];
		const char *rest = text_after(sensor->description.id, source);

		if (sensor->ops && !sensor->ignored && !sensor->stands_in_for && rest &&
		    *rest == ':')
			return true;
	}
	return false;
}

static void review(struct sensor *sensor)
{
	bool hidden = source_has_sensors(sensor->hub, sensor->stands_in_for);

	if (hidden == sensor->ignored)
		return;
	sensor->ignored = hidden;
	sensor->owes_removed |= hidden && !sensor->owes_added;
	sensor->owes_added = !hidden;
	if (hidden)
		sensor_arbitrate(sensor);
	hub_queue_announcement(sensor->hub);
}

void hub_review_stand_ins(struct hub *hub)
{
	for (size_t i = 0; i < hub->sensor_count; i++)
		if (hub->sensors[i]->ops && hub->sensors[i]->stands_in_for)
			review(hub->sensors[i]);
}

void sensor_stand_in_for(struct sensor *sensor, const char *source)
{
	/* What the configuration ignores stays so. */
	if (sensor->ignored)
		return;
	sensor->stands_in_for = source;
	review(sensor);
}
