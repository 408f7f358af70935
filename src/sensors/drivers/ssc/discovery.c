/*
 * Finds the core's sensors, and follows them as they come and go. Every lookup stays active, so
 * nothing is polled: first one for the registry, whose arrival says that drivers can start, then
 * one for each known data type and one for all the rest. Every request here asks for wake-up
 * delivery, as libssc's do: only that is known to be answered under a mainline kernel.
 */
#include <stdlib.h>

#include "base/log.h"
#include "base/text.h"
#include "sensors/drivers/ssc/core.h"

#define REGISTRY "registry"
#define EVERY_TYPE ""
#define REGISTRY_TIMEOUT_NS (10 * NS_PER_S)
#define ATTRIBUTES_TIMEOUT_NS (2 * NS_PER_S)
#define QUESTIONS_MAX 4
/* Each data type is asked for its default, then for all. Later answers are changes. */
#define FIRST_ANSWERS 2
#define ANSWER_AGE_MAX_NS NS_PER_S
/* An answer is stamped as it leaves, so by the same counter it cannot be far off. */
#define SAME_COUNTER_NS (10 * NS_PER_S)

enum lookup {
	LOOKUP_DEFAULT,
	LOOKUP_ALL,
	LOOKUP_ALL_AND_CHANGES,
};

static void look_up(struct ssc_core *core, const char *data_type, enum lookup kind)
{
	struct ssc_lookup lookup = { .data_type = ssc_bytes_of(data_type),
				     .has_updates = true,
				     .updates = kind == LOOKUP_ALL_AND_CHANGES,
				     .has_default_only = true,
				     .default_only = kind == LOOKUP_DEFAULT };
	uint8_t buffer[SSC_NAME_SIZE + 8];
	struct writer payload = writer_from(buffer, sizeof(buffer));

	ssc_encode(&payload, SSC_LOOKUP_FIELDS, &lookup);
	ssc_send(core, &(struct ssc_request){ ssc_lookup_suid, SSC_LOOK_UP,
					      .body.payload = ssc_written(&payload) });
}

/* An answer does not say which question it is for, so the order is what marks the defaults. */
static void look_up_sensors(struct ssc_core *core)
{
	core->phase = SSC_PHASE_RUNNING;
	loop_timer_stop(&core->registry_overdue);
	for (size_t i = 0; i < SSC_DATA_TYPE_COUNT; i++)
		look_up(core, ssc_data_types[i].name, LOOKUP_DEFAULT);
	look_up(core, EVERY_TYPE, LOOKUP_ALL_AND_CHANGES);
	for (size_t i = 0; i < SSC_DATA_TYPE_COUNT; i++)
		look_up(core, ssc_data_types[i].name, LOOKUP_ALL_AND_CHANGES);
}

/* A few sensors need no registry, and the others are still announced if it comes. */
static void registry_is_overdue(struct loop_timer *timer)
{
	log_warning("the sensor core has not loaded its registry, so most sensors are missing\n"
		    "It reads that from a file server: start handset-sscrpcd, and read its log.");
	look_up_sensors(container_of(timer, struct ssc_core, registry_overdue));
}

static void note_registry(struct ssc_core *core, bool present)
{
	core->has_registry = present;
	if (core->phase == SSC_PHASE_RUNNING)
		return;
	if (present) {
		look_up_sensors(core);
	} else if (core->phase == SSC_PHASE_ASKING) {
		core->phase = SSC_PHASE_NO_REGISTRY;
		log_info("waiting for the sensor core to load its registry");
	}
}

struct ssc_unit *ssc_unit_find(const struct ssc_core *core, const struct ssc_suid *suid)
{
	struct ssc_unit *unit;

	list_for_each(unit, &core->units, link)
		if (ssc_suid_equal(&unit->suid, suid))
			return unit;
	return NULL;
}

static struct ssc_unit *default_unit(const struct ssc_core *core, const struct ssc_data_type *type)
{
	struct ssc_unit *unit;

	list_for_each(unit, &core->units, link)
		if (unit->type == type)
			return unit;
	return NULL;
}

/* The core calibrates its default sensors only. */
struct ssc_unit *ssc_unit_calibration(const struct ssc_unit *unit)
{
	if (!unit->type || !unit->type->calibration || default_unit(unit->core, unit->type) != unit)
		return NULL;
	return default_unit(unit->core, ssc_data_type_find(unit->type->calibration));
}

static void ask_for_attributes(struct loop_timer *timer)
{
	struct ssc_unit *unit = container_of(timer, struct ssc_unit, ask_again);
	char suid[SSC_SUID_TEXT_SIZE];

	if (unit->questions++ == QUESTIONS_MAX) {
		unit->questions = 0;
		log_debug("sensor %s does not describe itself", ssc_suid_text(&unit->suid, suid));
		return;
	}
	ssc_send(unit->core, &(struct ssc_request){ unit->suid, SSC_GET_ATTRIBUTES });
	loop_timer_start(unit->core->loop, timer, ATTRIBUTES_TIMEOUT_NS, ask_for_attributes);
}

static void keep_attributes(struct ssc_unit *unit, struct ssc_bytes attributes)
{
	uint8_t *copy = attributes.length ? malloc(attributes.length) : NULL;

	free((void *)unit->attributes.data);
	unit->attributes = (struct ssc_bytes){ 0 };
	if (copy)
		unit->attributes =
			(struct ssc_bytes){ memcpy(copy, attributes.data, attributes.length),
					    attributes.length };
}

/* A sensor that does not state its data type is of the one under which it was found. */
static void adopt_listed_type(struct ssc_unit *unit)
{
	text_copy(unit->summary.data_type, sizeof(unit->summary.data_type), unit->listed_as->name);
	ssc_unit_withdraw(unit);
	if (unit->summary.available)
		ssc_unit_publish(unit);
}

void ssc_unit_described(struct ssc_unit *unit, struct ssc_bytes attributes)
{
	struct ssc_summary summary;

	if (ssc_summarize(attributes, &summary) < 0) {
		ssc_malformed(unit->core, "list of attributes");
		return;
	}
	unit->questions = 0;
	loop_timer_stop(&unit->ask_again);
	if (attributes.length == unit->attributes.length &&
	    (!attributes.length ||
	     !memcmp(attributes.data, unit->attributes.data, attributes.length)))
		return;

	ssc_unit_withdraw(unit);
	keep_attributes(unit, attributes);
	unit->summary = summary;
	if (!*summary.data_type && unit->listed_as)
		adopt_listed_type(unit);
	else if (summary.available)
		ssc_unit_publish(unit);
	ssc_streams_update(unit->core);
}

void ssc_unit_failed(struct ssc_unit *unit, int64_t error)
{
	/* Some of the core's plumbing will not describe itself. */
	if (error == SSC_ERROR_UNSUPPORTED || error == SSC_ERROR_BAD_TYPE) {
		unit->questions = 0;
		loop_timer_stop(&unit->ask_again);
	}
	ssc_stream_error(unit, error);
}

static struct ssc_unit *unit_find_or_add(struct ssc_core *core, const struct ssc_suid *suid)
{
	struct ssc_unit *unit = ssc_unit_find(core, suid);

	if (unit || ssc_suid_equal(suid, &ssc_lookup_suid))
		return unit;
	if (core->unit_count == SSC_UNITS_MAX || !(unit = calloc(1, sizeof(*unit)))) {
		log_limited("ignoring the sensor core's sensors beyond %d", SSC_UNITS_MAX);
		return NULL;
	}
	unit->core = core;
	unit->suid = *suid;
	list_append(&core->units, &unit->link);
	core->unit_count++;
	return unit;
}

static void unit_free(struct ssc_unit *unit)
{
	ssc_unit_withdraw(unit);
	loop_timer_stop(&unit->ask_again);
	list_remove(&unit->link);
	unit->core->unit_count--;
	free((void *)unit->attributes.data);
	free(unit);
}

static int next_suid(struct ssc_bytes *list, struct ssc_suid *suid)
{
	return ssc_next(list, SSC_LOOKUP_RESULT_SUID_TAG, SSC_SUID_FIELDS, suid);
}

/* `type` is NULL for the list of everything. */
static void add_listed(struct ssc_core *core, const struct ssc_data_type *type,
		       struct ssc_bytes list)
{
	struct ssc_unit *unit;
	struct ssc_suid suid;

	list_for_each(unit, &core->units, link)
		unit->in_this_list = false;
	while (next_suid(&list, &suid) > 0) {
		if (!(unit = unit_find_or_add(core, &suid)))
			continue;
		unit->in_this_list = true;
		unit->listed_in_all |= !type;
		unit->listed_as = type ?: unit->listed_as;
		if (type && unit->type && !*unit->summary.data_type)
			adopt_listed_type(unit);
		if (!unit->type && !unit->questions)
			ask_for_attributes(&unit->ask_again);
	}
}

static void remove_unlisted(struct ssc_core *core, const struct ssc_data_type *type)
{
	struct ssc_unit *unit;

	list_for_each_safe(unit, &core->units, link)
		if (!unit->in_this_list &&
		    (type ? unit->listed_as == type : unit->listed_in_all && !unit->listed_as))
			unit_free(unit);
	ssc_streams_update(core);
}

static void note_list(struct ssc_core *core, const struct ssc_data_type *type,
		      struct ssc_bytes list)
{
	add_listed(core, type, list);
	if (type && core->answers[type - ssc_data_types] < FIRST_ANSWERS) {
		core->answers[type - ssc_data_types]++;
		return;
	}
	remove_unlisted(core, type);

	/* Sensors come in groups, and firmware may not announce changes of the whole list. */
	if (type)
		look_up(core, EVERY_TYPE, LOOKUP_ALL);
}

static void note_time(struct ssc_core *core, uint64_t ticks)
{
	uint64_t counter;

	if (!core->path && ssc_counter_read(&counter) &&
	    llabs(ssc_ticks_to_ns(counter) - ssc_ticks_to_ns(ticks)) < SAME_COUNTER_NS)
		tick_clock_set(&core->clock, ssc_ticks_to_ns(counter), clock_now_ns());
	tick_clock_estimate(&core->clock, ssc_ticks_to_ns(ticks), clock_now_ns(),
			    ANSWER_AGE_MAX_NS);
}

static void note_result(struct ssc_core *core, const struct ssc_event *event)
{
	const struct ssc_data_type *type;
	struct ssc_bytes list = event->payload;
	struct ssc_lookup_result result;
	struct ssc_suid suid;
	char name[SSC_NAME_SIZE];
	int count = 0, more;

	while ((more = next_suid(&list, &suid)) > 0)
		count++;
	if (more < 0 || ssc_decode(event->payload, SSC_LOOKUP_RESULT_FIELDS, &result) < 0) {
		ssc_malformed(core, "list of sensors");
		return;
	}
	note_time(core, event->ticks);
	type = ssc_data_type_find(ssc_text_copy(name, sizeof(name), result.data_type));
	if (!strcmp(name, REGISTRY))
		note_registry(core, count > 0);
	else if (type || !strcmp(name, EVERY_TYPE))
		note_list(core, type, event->payload);
}

void ssc_discovery_event(struct ssc_core *core, const struct ssc_event *event)
{
	if (event->id == SSC_EVENT_FOUND)
		note_result(core, event);
	else if (event->id == SSC_EVENT_DISCOVERY_DONE && core->phase == SSC_PHASE_RUNNING)
		look_up(core, EVERY_TYPE, LOOKUP_ALL);
}

void ssc_discovery_start(struct ssc_core *core)
{
	core->phase = SSC_PHASE_ASKING;
	loop_timer_start(core->loop, &core->registry_overdue, REGISTRY_TIMEOUT_NS,
			 registry_is_overdue);
	look_up(core, REGISTRY, LOOKUP_ALL_AND_CHANGES);
}

void ssc_discovery_stop(struct ssc_core *core)
{
	struct ssc_unit *unit;

	list_for_each_safe(unit, &core->units, link)
		unit_free(unit);
	loop_timer_stop(&core->registry_overdue);
	memset(core->answers, 0, sizeof(core->answers));
	core->has_registry = false;
	core->phase = SSC_PHASE_ABSENT;
}

bool ssc_discovery_is_busy(const struct ssc_core *core)
{
	const struct ssc_unit *unit;

	if (core->phase != SSC_PHASE_RUNNING)
		return core->phase == SSC_PHASE_LOOKING || core->phase == SSC_PHASE_ASKING;
	for (size_t i = 0; i < SSC_DATA_TYPE_COUNT; i++)
		if (core->answers[i] < FIRST_ANSWERS)
			return true;
	list_for_each(unit, &core->units, link)
		if (unit->questions)
			return true;
	return false;
}
