/* Turns a unit's attributes into sensors of the hub. */
#include <ctype.h>
#include <math.h>

#include "base/text.h"
#include "sensors/config/config.h"
#include "sensors/config/quirks.h"
#include "sensors/drivers/ssc/core.h"

/*
 * A SUID is opaque and may change with the firmware, so the id is made of what the sensor is:
 * "ssc:accel:lsm6dsm:0". Only a twin that gives the same attributes is told apart by its SUID.
 */
static void choose_id(struct ssc_unit *unit)
{
	const struct ssc_summary *summary = &unit->summary;
	const struct ssc_unit *other;
	char suid[SSC_SUID_TEXT_SIZE];

	text_format(unit->id, sizeof(unit->id), "ssc:%.32s:%.32s:%u", summary->data_type,
		    summary->name, summary->hardware_id);
	for (char *at = unit->id; *at; at++)
		if (!isalnum((unsigned char)*at) && !strchr(":.-", *at))
			*at = '_';
	list_for_each(other, &unit->core->units, link)
		if (other != unit && other->type && !strcmp(other->id, unit->id))
			text_format(strchr(unit->id + strlen("ssc:"), ':'), 1 + sizeof(suid), ":%s",
				    ssc_suid_text(&unit->suid, suid));
}

/* The same for a data type on every phone. */
static int32_t private_type(const char *data_type)
{
	uint16_t hash = 0;

	while (*data_type)
		hash = (uint16_t)(hash * 31 + (uint8_t)*data_type++);
	return HANDSET_SENSOR_PRIVATE + hash;
}

static struct handset_sensor describe_type(const struct ssc_summary *summary, int32_t type)
{
	static const int32_t reporting[] = {
		[SSC_STREAM_CONTINUOUS] = HANDSET_REPORTING_CONTINUOUS,
		[SSC_STREAM_ON_CHANGE] = HANDSET_REPORTING_ON_CHANGE,
		[SSC_STREAM_ONE_SHOT] = HANDSET_REPORTING_ONE_SHOT,
	};
	struct handset_sensor sensor = sensor_describe(type);

	/* Android fixes the reporting mode of every other type. */
	if (type == HANDSET_SENSOR_PRIVATE || type == HANDSET_SENSOR_TEMPERATURE)
		sensor.reporting = reporting[summary->stream_type];
	if (type == HANDSET_SENSOR_PRIVATE) {
		sensor.type = private_type(summary->data_type);
		text_copy(sensor.type_name, sizeof(sensor.type_name), summary->data_type);
	}
	return sensor;
}

static int64_t period_of(float rate_hz)
{
	return rate_hz > 0 ? llround((double)NS_PER_S / rate_hz) : 0;
}

static struct handset_sensor describe(const struct ssc_unit *unit, const struct ssc_output *output)
{
	const struct ssc_summary *summary = &unit->summary;
	struct handset_sensor sensor = describe_type(summary, output->type);

	text_format(sensor.id, sizeof(sensor.id), "%s%s%s", unit->id, output->id_suffix ? ":" : "",
		    output->id_suffix ?: "");
	text_copy(sensor.name, sizeof(sensor.name), summary->name);
	text_copy(sensor.vendor, sizeof(sensor.vendor), summary->vendor);
	sensor.version = (int32_t)summary->version;
	sensor.flags |= summary->dynamic ? HANDSET_FLAG_DYNAMIC : 0;
	sensor.power_ma = (float)summary->current_ua / 1000;
	sensor.max_range = summary->max_range;
	sensor.resolution = summary->resolution;
	sensor.fifo_max_events = summary->fifo_depth;
	if (output->type == HANDSET_SENSOR_PROXIMITY)
		sensor.max_range = sensor.resolution = SSC_PROXIMITY_FAR_CM;
	if (sensor.reporting == HANDSET_REPORTING_CONTINUOUS) {
		sensor.min_period_ns = period_of(summary->max_rate_hz);
		sensor.max_period_ns = period_of(summary->min_rate_hz);
	}
	return sensor;
}

bool ssc_unit_quirk(const struct ssc_unit *unit, size_t output, struct mount_matrix *matrix)
{
	struct handset_sensor sensor = describe(unit, &unit->type->outputs[output]);

	return quirks_get_mounting(config_quirks(hub_config(unit->core->hub)), &sensor, matrix);
}

static void add_outlets(struct ssc_unit *unit)
{
	const struct ssc_data_type *type = unit->type;

	for (size_t i = 0; i < SSC_OUTPUTS_MAX && type->outputs[i].type; i++) {
		struct handset_sensor sensor = describe(unit, &type->outputs[i]);
		struct ssc_outlet *outlet = &unit->outlets[i];

		*outlet = (struct ssc_outlet){ unit, &type->outputs[i] };
		outlet->skips_repeats = sensor.reporting == HANDSET_REPORTING_ON_CHANGE &&
					unit->summary.stream_type == SSC_STREAM_CONTINUOUS;
		outlet->sensor = sensor_add(unit->core->hub, &sensor, &ssc_outlet_ops, outlet);
	}
}

static void remove_outlets(struct ssc_unit *unit)
{
	ssc_stream_stop(unit);
	for (size_t i = 0; i < SSC_OUTPUTS_MAX; i++) {
		struct ssc_outlet *outlet = &unit->outlets[i];

		sensor_remove(outlet->sensor);
		*outlet = (struct ssc_outlet){ 0 };
	}
}

/* Its owner may have made the same turn in sensors.conf. The hub then makes it, and only once. */
static bool is_turned_by_owner(const struct ssc_unit *unit, const struct ssc_output *output)
{
	struct handset_sensor sensor = describe(unit, output);
	const char *text =
		config_get_for_sensor(hub_config(unit->core->hub), &sensor, "mount_matrix");
	struct mount_matrix configured;

	return text && output->type != HANDSET_SENSOR_DEVICE_ORIENTATION &&
	       !mount_matrix_parse(text, &configured) &&
	       mount_matrix_equal(&configured, &unit->turn);
}

static void turn_outlet(struct ssc_unit *unit, size_t index)
{
	struct ssc_outlet *outlet = &unit->outlets[index];

	if (!outlet->sensor || ssc_unit_quirk(unit, index, &(struct mount_matrix){ 0 }))
		return;
	outlet->is_turned = !mount_matrix_equal(&unit->turn, &mount_matrix_identity) &&
			    !is_turned_by_owner(unit, outlet->output);
	sensor_set_correction(outlet->sensor,
			      outlet->is_turned ? &unit->turn : &mount_matrix_identity);
}

/* The virtual sensors stand in for what is withheld. */
static void mount(struct ssc_unit *unit)
{
	bool was_withheld = unit->is_withheld;

	unit->is_withheld = !ssc_unit_mount(unit);
	if (unit->is_withheld && !was_withheld)
		remove_outlets(unit);
	else if (was_withheld && !unit->is_withheld)
		add_outlets(unit);
	for (size_t i = 0; i < SSC_OUTPUTS_MAX; i++)
		turn_outlet(unit, i);
}

void ssc_unit_publish(struct ssc_unit *unit)
{
	struct ssc_unit *each;

	choose_id(unit);
	unit->type = ssc_data_type_for(unit->summary.data_type);
	unit->is_withheld = true;
	if (!unit->type->axes || unit->type->is_fused) {
		mount(unit);
		return;
	}

	/* Units come in any order, and a chip bears on all that share it or are fused from it. */
	if (unit->type->axes == SSC_AXES_ACCEL)
		ssc_mounting_read(unit->core);
	list_for_each(each, &unit->core->units, link)
		if (each->type)
			mount(each);
}

void ssc_unit_withdraw(struct ssc_unit *unit)
{
	remove_outlets(unit);
	unit->type = NULL;
}
