#include "tests/rigs/sensors/fake.h"

#include "base/text.h"

static int configure(void *data, const struct sensor_setting *setting)
{
	struct fake_sensor *fake = data;

	fake->configures++;
	if (setting->enabled && fake->refusal)
		return fake->refusal;
	fake->setting = *setting;
	return 0;
}

static int flush(void *data)
{
	((struct fake_sensor *)data)->flushes++;
	return 0;
}

void fake_add(struct fake_sensor *fake, struct hub *hub, int32_t type, bool fifo)
{
	static const struct sensor_ops plain = { configure }, batching = { configure, flush };
	struct handset_sensor description = sensor_describe(type);

	text_format(description.id, sizeof(description.id), "fake:%s", description.type_name);
	if (description.reporting == HANDSET_REPORTING_CONTINUOUS) {
		description.min_period_ns = NS_PER_MS;
		description.max_period_ns = 100 * NS_PER_MS;
	}
	description.fifo_max_events = fifo ? 1000 : 0;
	*fake = (struct fake_sensor){ sensor_add(hub, &description, fifo ? &batching : &plain,
						 fake) };
	fake->handle = hub_find_default(hub, type)->handle;
}

void fake_push(struct fake_sensor *fake, int64_t timestamp_ns, float value)
{
	struct handset_event event = {
		.timestamp_ns = timestamp_ns, .values = { value }, .value_count = 3, .accuracy = 2
	};

	sensor_push(fake->sensor, &event, 1);
}

static void keep(void *data, const struct handset_event *events, size_t count)
{
	struct inbox *inbox = data;

	for (size_t i = 0; i < count && inbox->count < ARRAY_SIZE(inbox->events); i++)
		inbox->events[inbox->count++] = events[i];
}

void inbox_open(struct inbox *inbox, struct hub *hub)
{
	inbox->count = 0;
	inbox->client = client_new(hub, "inbox", 0, keep, inbox);
}

size_t inbox_count(const struct inbox *inbox, int32_t type)
{
	size_t count = 0;

	for (size_t i = 0; i < inbox->count; i++)
		count += inbox->events[i].type == type;
	return count;
}
