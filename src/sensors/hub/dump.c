/* The hub's state as text, for bug reports: headings, each with indented lines. */
#include <inttypes.h>

#include "base/text.h"
#include "sensors/hub/internal.h"
#include "sensors/model/types.h"

#define HANDLE "0x%08" PRIx32
#define WALL_TIME_MAX 16

static double to_ms(int64_t ns)
{
	return (double)ns / (double)NS_PER_MS;
}

static const char *wall_time(int64_t boot_ns, char out[static WALL_TIME_MAX])
{
	int64_t wall_ns = MAX(boot_ns + clock_read_ns(CLOCK_REALTIME) - clock_now_ns(), 0);
	struct timespec wall = timespec_from_ns(wall_ns);
	struct tm local = { 0 };

	localtime_r(&wall.tv_sec, &local);
	text_format(out, WALL_TIME_MAX, "%02d:%02d:%02d.%03ld", local.tm_hour, local.tm_min,
		    local.tm_sec, wall.tv_nsec / 1000000);
	return out;
}

static void dump_service(const struct hub *hub, FILE *out)
{
	size_t hardware = 0, running = 0;
	char wall[WALL_TIME_MAX];

	for (size_t i = 0; i < hub->sensor_count; i++) {
		if (hub->sensors[i]->ops && !sensor_is_virtual(hub->sensors[i])) {
			hardware++;
			running += hub->sensors[i]->setting.enabled;
		}
	}
	fprintf(out, "Service:\n  captured at: %s\n", wall_time(clock_now_ns(), wall));
	fprintf(out, "  hardware sensors: %zu, running: %zu\n", hardware, running);
	fprintf(out, "  mode: %s\n", hub->injection ? "data injection" : "normal");
	fprintf(out, "  privacy: %s\n", hub->privacy ? "on" : "off");
	for (size_t i = 0; i < hub->sensor_count; i++) {
		const struct sensor *sensor = hub->sensors[i];
		char text[MOUNT_MATRIX_TEXT_MAX];

		if (sensor->ops && sensor->ignored && sensor->stands_in_for)
			fprintf(out, "  %s: not listed, since the source %s serves its chip\n",
				sensor->description.id, sensor->stands_in_for);
		else if (sensor->ops && sensor->ignored)
			fprintf(out, "  %s: ignored by the configuration\n",
				sensor->description.id);
		if (sensor->ops && sensor->has_quirk)
			fprintf(out, "  %s: driver matrix %s\n", sensor->description.id,
				mount_matrix_format(&sensor->correction, text));
	}
}

static void dump_requests(const struct sensor *sensor, bool latencies, FILE *out)
{
	const struct subscription *subscription;
	const char *separator = "";

	fprintf(out, " | %s (ms) = {", latencies ? "latency" : "period");
	sensor_for_each_subscription(subscription, sensor) {
		fprintf(out, "%s%.1f", separator,
			to_ms(latencies ? subscription->latency_ns : subscription->period_ns));
		separator = ", ";
	}
	fprintf(out, "}, selected = %.2f",
		to_ms(latencies ? sensor->setting.latency_ns : sensor->setting.period_ns));
}

static void dump_active(struct sensor *sensor, FILE *out)
{
	const struct subscription *subscription;
	size_t clients = 0;

	sensor_for_each_subscription(subscription, sensor)
		clients++;
	if (!clients)
		return;
	fprintf(out, "  " HANDLE " %s | clients: %zu", sensor->description.handle,
		sensor->description.type_name, clients);
	dump_requests(sensor, false, out);
	dump_requests(sensor, true, out);
	fputs(sensor->setting.enabled ? "\n" : sensor->ops ? " | off\n" : " | away\n", out);
}

static void dump_description(const struct handset_sensor *sensor, FILE *out)
{
	fprintf(out, "  " HANDLE " %s | %s | version %" PRId32 " | %s (%" PRId32 ") | %s | %s\n",
		sensor->handle, sensor->name, sensor->vendor, sensor->version, sensor->type_name,
		sensor->type, sensor->id,
		sensor->flags & HANDSET_FLAG_VIRTUAL ? "virtual" : "hardware");
	fprintf(out, "    %s", reporting_name(sensor->reporting));
	if (sensor->max_period_ns)
		fprintf(out, " | min rate %.2f Hz", 1000 / to_ms(sensor->max_period_ns));
	if (sensor->min_period_ns)
		fprintf(out, " | max rate %.2f Hz", 1000 / to_ms(sensor->min_period_ns));
	if (sensor->fifo_max_events)
		fprintf(out, " | FIFO %" PRIu32 " events, %" PRIu32 " reserved",
			sensor->fifo_max_events, sensor->fifo_reserved_events);
	else
		fputs(" | no batching", out);
	fprintf(out,
		" | %s | range %g | resolution %g | %g mA | flags 0x%" PRIx32 " | access: %s\n",
		sensor->flags & HANDSET_FLAG_WAKE_UP ? "wake-up" : "non-wake-up", sensor->max_range,
		sensor->resolution, sensor->power_ma, sensor->flags,
		sensor_is_capped(sensor) ? "above 200 Hz root" : "all");
}

/* As many as Android keeps. */
static uint64_t history_length(int32_t type)
{
	if (type == HANDSET_SENSOR_ACCELEROMETER || type == HANDSET_SENSOR_STEP_COUNTER ||
	    type == HANDSET_SENSOR_SIGNIFICANT_MOTION || type == HANDSET_SENSOR_LIGHT)
		return HISTORY_EVENTS;
	return type == HANDSET_SENSOR_PROXIMITY ? 30 : 10;
}

static void dump_history(struct sensor *sensor, FILE *out)
{
	uint64_t count = MIN(sensor->event_count, history_length(sensor->description.type));
	char wall[WALL_TIME_MAX];

	if (!count)
		return;
	fprintf(out, "  " HANDLE " %s: last %" PRIu64 " of %" PRIu64 " events\n",
		sensor->description.handle, sensor->description.type_name, count,
		sensor->event_count);
	for (uint64_t index = sensor->event_count - count; index < sensor->event_count; index++) {
		const struct handset_event *event = sensor_history(sensor, index);

		fprintf(out, "    t=%.9f wall=%s", to_ms(event->timestamp_ns) / 1000,
			wall_time(event->timestamp_ns, wall));
		for (size_t i = 0; i < event->value_count; i++)
			fprintf(out, " %.3f", event_value(event, i));
		fputc('\n', out);
	}
}

static void dump_registrations(const struct hub *hub, FILE *out)
{
	char wall[WALL_TIME_MAX];

	fputs("Previous registrations:\n", out);
	for (uint64_t age = 1; age <= MIN(hub->registration_count, HISTORY_REGISTRATIONS); age++) {
		const struct registration *entry =
			&hub->registrations[(hub->registration_count - age) %
					    HISTORY_REGISTRATIONS];

		fprintf(out, "  %s %c " HANDLE " pid=%d uid=%u %s", wall_time(entry->time_ns, wall),
			entry->added ? '+' : '-', entry->handle, entry->pid, entry->uid,
			entry->name);
		if (entry->added)
			fprintf(out, " period=%.1fms latency=%.1fms", to_ms(entry->period_ns),
				to_ms(entry->latency_ns));
		fputc('\n', out);
	}
}

void client_dump(const struct client *client, FILE *out)
{
	const struct subscription *subscription;

	list_for_each(subscription, &client->subscriptions, client_link) {
		const struct sensor *sensor = subscription->sensor;

		fprintf(out,
			"    " HANDLE
			" %s | %s | period %.1f ms | latency %.1f ms | pending flushes %" PRIu64
			"\n",
			sensor->description.handle, sensor->description.type_name,
			sensor->ops ? "active" : "waiting", to_ms(subscription->period_ns),
			to_ms(subscription->latency_ns),
			subscription->flushes_running + subscription->flushes_waiting);
	}
}

void hub_dump(struct hub *hub, bool with_samples, FILE *out)
{
	const struct handset_sensor *sensors[HUB_MAX_SENSORS];
	size_t count = hub_list(hub, sensors);
	struct hub_dumper *dumper;

	dump_service(hub, out);
	fputs("Sensor list:\n", out);
	for (size_t i = 0; i < count; i++)
		dump_description(sensors[i], out);
	fputs("Active sensors:\n", out);
	for (size_t i = 0; i < hub->sensor_count; i++)
		dump_active(hub->sensors[i], out);
	fputs("Recent events:\n", out);
	if (!with_samples || hub->privacy)
		fputs("  shown to root and to the service's own user, while privacy is off\n", out);
	else
		for (size_t i = 0; i < hub->sensor_count; i++)
			dump_history(hub->sensors[i], out);
	list_for_each(dumper, &hub->dumpers, link)
		dumper->dump(dumper, out);
	dump_registrations(hub, out);
}
