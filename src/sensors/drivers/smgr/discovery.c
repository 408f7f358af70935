/* Asks for the list, then for each sensor's descriptions, and adds all to the hub at once. */
#include <math.h>

#include "base/log.h"
#include "base/text.h"
#include "sensors/drivers/smgr/manager.h"

void smgr_discovery_start(struct smgr_manager *manager)
{
	uint8_t buffer[SMGR_REQUEST_MAX];
	struct qmi_builder builder;

	manager->phase = SMGR_PHASE_ASKING;
	manager->clock = (struct wrapping_clock){ SMGR_TICKS_PER_S };
	smgr_request_start(manager, &builder, buffer, SMGR_LIST);
	smgr_request_send(manager, &builder);
}

void smgr_discovery_stop(struct smgr_manager *manager)
{
	smgr_for_each_unit(unit, manager) {
		sensor_remove(unit->sensor);
		smgr_report_end(unit);
	}
	manager->unit_count = manager->listed_count = manager->described_count = 0;
	manager->phase = SMGR_PHASE_ABSENT;
}

static void publish(struct smgr_unit *unit)
{
	const struct smgr_description *own = &unit->description;
	struct handset_sensor sensor = sensor_describe(unit->kind->type);
	float unit_size = unit->kind->factor / SMGR_ONE;

	text_format(sensor.id, sizeof(sensor.id), "smgr:%s:%u", unit->kind->name, own->sensor);
	text_copy(sensor.name, sizeof(sensor.name), own->name);
	text_copy(sensor.vendor, sizeof(sensor.vendor), own->vendor);
	sensor.power_ma = (float)own->current_ua / 1000;
	sensor.max_range = (float)own->range * unit_size;
	sensor.resolution = (float)MAX(own->resolution, 1) * unit_size;
	if (sensor.type == HANDSET_SENSOR_PROXIMITY)
		sensor.max_range = sensor.resolution = SMGR_PROXIMITY_FAR_CM;
	if (!unit->kind->rate_hz) {
		sensor.min_period_ns = NS_PER_S / smgr_choose_rate_hz(own, INFINITY);
		sensor.max_period_ns = NS_PER_S / smgr_choose_rate_hz(own, 1);
	}
	unit->sensor = sensor_add(unit->manager->hub, &sensor, &smgr_unit_ops, unit);
}

static void describe_next(struct smgr_manager *manager)
{
	uint8_t buffer[SMGR_REQUEST_MAX];
	struct qmi_builder builder;

	if (manager->described_count < manager->listed_count) {
		smgr_request_start(manager, &builder, buffer, SMGR_DESCRIBE);
		writer_u8(qmi_builder_tlv(&builder, SMGR_TLV_SUBJECT),
			  manager->listed[manager->described_count].sensor);
		smgr_request_send(manager, &builder);
		return;
	}
	manager->phase = SMGR_PHASE_RUNNING;
	smgr_for_each_unit(unit, manager)
		publish(unit);
	if (!manager->unit_count)
		log_limited("the sensor manager has no sensor that can be used\n"
			    "Check that sns.reg is this phone's own: handset doctor");
}

static bool take_list(struct smgr_manager *manager, const struct qmi_message *response)
{
	struct smgr_entries entries;
	int result = smgr_result(response);

	if (result > 0) {
		log_limited("the sensor manager refused to list its sensors: error %d", result);
		return false;
	}
	if (result < 0 || response->id != SMGR_LIST || smgr_parse_list(response, &entries) < 0) {
		smgr_malformed(manager, "list of sensors");
		return false;
	}
	if (entries.count > SMGR_LISTED_MAX)
		log_limited("using the first %d of the sensor manager's %zu sensors",
			    SMGR_LISTED_MAX, entries.count);
	while (manager->listed_count < SMGR_LISTED_MAX &&
	       smgr_next_listed(&entries, &manager->listed[manager->listed_count]))
		manager->listed_count++;
	return true;
}

static void add_unit(struct smgr_manager *manager, const struct smgr_listed *listed,
		     const struct smgr_description *description)
{
	const struct smgr_kind *kind = smgr_kind_find(listed->kind, description->data_type);

	if (!kind)
		return;
	smgr_for_each_unit(unit, manager)
		if (unit->description.sensor == listed->sensor &&
		    unit->description.data_type == description->data_type)
			return;
	if (manager->unit_count == SMGR_UNITS_MAX) {
		log_limited("no room for the sensor manager's %s: the limit is %d", kind->name,
			    SMGR_UNITS_MAX);
		return;
	}

	struct smgr_unit *unit = &manager->units[manager->unit_count++];

	*unit = (struct smgr_unit){ manager, kind, *description };
	unit->description.sensor = listed->sensor;
}

/* One sensor that fails is no reason to go without the others. */
static void take_descriptions(struct smgr_manager *manager, const struct qmi_message *response)
{
	const struct smgr_listed *listed = &manager->listed[manager->described_count++];
	struct smgr_description description;
	struct smgr_entries entries;
	int result = smgr_result(response);

	if (result > 0)
		log_limited("the sensor manager refused to describe its %s: error %d", listed->kind,
			    result);
	else if (result < 0 || response->id != SMGR_DESCRIBE ||
		 smgr_parse_descriptions(response, &entries) < 0)
		smgr_malformed(manager, "description");
	else
		while (smgr_next_description(&entries, &description))
			add_unit(manager, listed, &description);
}

bool smgr_discovery_answered(struct smgr_manager *manager, const struct qmi_message *response)
{
	if (manager->listed_count)
		take_descriptions(manager, response);
	else if (!take_list(manager, response))
		return false;
	describe_next(manager);
	return true;
}
