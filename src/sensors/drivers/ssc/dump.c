/* The driver's part of `handset sensors dump`: every unit with all of its attributes. */
#include <inttypes.h>

#include "sensors/drivers/ssc/core.h"

static void print_values(struct ssc_bytes values, FILE *out)
{
	struct ssc_value value;
	char text[128];

	for (const char *comma = ""; ssc_next_value(&values, &value) > 0; comma = ",") {
		fputs(comma, out);
		if (value.list.data) {
			fputc('(', out);
			print_values(value.list, out);
			fputc(')', out);
		} else if (value.text.data) {
			fprintf(out, "\"%s\"", ssc_text_copy(text, sizeof(text), value.text));
		} else if (value.has_real) {
			fprintf(out, "%g", (double)value.real);
		} else if (value.has_integer) {
			fprintf(out, "%" PRId64, value.integer);
		} else {
			fputs(value.flag ? "true" : "false", out);
		}
	}
}

static void print_unit(const struct ssc_unit *unit, FILE *out)
{
	struct ssc_bytes attributes = unit->attributes;
	struct ssc_attribute attribute;
	char text[SSC_NAME_SIZE];

	fprintf(out, "  %s %s: %s", ssc_suid_text(&unit->suid, text), unit->summary.data_type,
		unit->requested.enabled ? "on"
		: unit->type		? "off"
					: "not available");
	if (unit->type && unit->is_withheld)
		fputs(", not offered: it is fused from chips that need different matrices", out);
	if (unit->hardware_rate_hz > 0)
		fprintf(out, ", hardware at %g Hz", (double)unit->hardware_rate_hz);
	if (unit->bias.count)
		fprintf(out, ", bias %g %g %g with accuracy %d", (double)unit->bias.values[0],
			(double)unit->bias.values[1], (double)unit->bias.values[2],
			unit->bias.accuracy);
	fputs("\n   ", out);
	while (ssc_next_attribute(&attributes, &attribute) > 0) {
		fprintf(out, " %s=", ssc_attribute_name(attribute.id, text));
		print_values(attribute.values, out);
	}
	fputc('\n', out);
}

/* In the form that `handset sensors orient` looks for. */
static void print_matrices(const struct ssc_unit *unit, FILE *out)
{
	char text[MOUNT_MATRIX_TEXT_MAX];

	for (size_t i = 0; i < SSC_OUTPUTS_MAX; i++) {
		if (!unit->outlets[i].is_turned)
			continue;

		const char *suffix = unit->outlets[i].output->id_suffix;

		fprintf(out, "  %s%s%s: driver matrix %s\n", unit->id, suffix ? ":" : "",
			suffix ?: "", mount_matrix_format(&unit->turn, text));
	}
}

void ssc_dump(struct hub_dumper *dumper, FILE *out)
{
	const struct ssc_core *core = container_of(dumper, struct ssc_core, dumper);
	const struct ssc_unit *unit;

	fprintf(out, "Snapdragon Sensor Core on %s:\n", core->path ?: "QRTR");
	fprintf(out, "  service: %s; registry: %s; clock: %s; restarts: %lu; malformed: %lu\n",
		core->phase > SSC_PHASE_ABSENT ? "up" : "absent",
		core->has_registry ? "loaded" : "absent",
		core->clock.by_counter ? "ARM counter" : "estimated", core->losses,
		core->malformed);
	list_for_each(unit, &core->units, link)
		print_unit(unit, out);
	list_for_each(unit, &core->units, link)
		print_matrices(unit, out);
}
