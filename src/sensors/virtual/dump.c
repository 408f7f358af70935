/* The virtual sensors' part of the service's dump. */
#include "sensors/virtual/internal.h"

static const char *const input_names[INPUT_KINDS] = {
	[INPUT_GYROSCOPE] = "gyroscope",
	[INPUT_ACCELEROMETER] = "accelerometer",
	[INPUT_MAGNETOMETER] = "magnetometer",
};

static const char *const accuracy_names[] = { "unreliable", "low", "medium", "high" };

static void dump_input(const struct virtual_sensors *sensors, enum input_kind kind, FILE *out)
{
	const struct virtual_input *input = &sensors->inputs[kind];
	union calibration calibration;
	enum motion_accuracy accuracy = calibration_current(sensors, kind, &calibration);

	fprintf(out, "  %s: %s", input_names[kind],
		input->sensor.handle ? input->sensor.id : "none\n");
	if (!input->sensor.handle)
		return;
	if (input->setting.enabled)
		fprintf(out, " | period %.1f ms | latency %.1f ms%s",
			(double)input->setting.period_ns / 1e6,
			(double)input->setting.latency_ns / 1e6,
			sensors->merge.lanes[kind].awaited ? "" : " | silent");
	else
		fputs(" | off", out);
	fprintf(out, " | calibration %s, %s\n", accuracy_names[accuracy],
		sensors->learnt[kind].has_saved ? "saved" : "not saved");
	calibration_print(kind, &calibration, "    ", out);
}

static void dump_filter(const struct virtual_sensors *sensors, FILE *out)
{
	struct quat q = fusion_orientation(&sensors->fusion);

	if (!sensors->fused_inputs || !fusion_ready(&sensors->fusion)) {
		fprintf(out, "  filter: %s\n",
			sensors->fused_inputs ? "waiting for samples" : "idle");
		return;
	}
	fprintf(out, "  filter: running%s | x y z w %.2f %.2f %.2f %.2f",
		sensors->injected ? " on injected samples" : "", q.x, q.y, q.z, q.w);
	if (sensors->inputs[INPUT_MAGNETOMETER].heard)
		fprintf(out, " | heading %.0f° ± %.0f°", fused_heading(q),
			DEGREES(fused_heading_error(sensors, true)));
	fputc('\n', out);
}

void virtual_sensors_dump(struct hub_dumper *dumper, FILE *out)
{
	const struct virtual_sensors *sensors =
		container_of(dumper, struct virtual_sensors, dumper);

	fputs("Fusion state:\n", out);
	dump_filter(sensors, out);
	axes_watch_dump(sensors, out);
	if (sensors->rotation.sensor.handle)
		fprintf(out, "  the source's orientation: %s | %s\n", sensors->rotation.sensor.id,
			sensors->rotation.setting.enabled ? "followed" : "off");
	for_each_input(kind)
		dump_input(sensors, kind, out);
}
