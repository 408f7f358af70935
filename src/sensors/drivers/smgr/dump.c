/* The driver's part of `handset sensors dump`. */
#include "sensors/drivers/smgr/manager.h"
#include "sensors/drivers/smgr/registry.h"

static void print_unit(const struct smgr_unit *unit, FILE *out)
{
	const struct smgr_description *description = &unit->description;

	fprintf(out, "    %s: ", unit->kind->name);
	if (unit->rate_hz)
		fprintf(out, "%s at %u Hz", unit->setting.enabled ? "on" : "lingering",
			unit->rate_hz);
	else
		fputs("off", out);
	fprintf(out, "; highest rate %u; rates", description->max_rate_hz);
	for (size_t i = 0; i < description->rate_count; i++)
		fprintf(out, " %u", description->rates_hz[i]);
	fputs(description->rate_count ? "\n" : " not given\n", out);
}

static void print_sensor(struct smgr_manager *manager, const struct smgr_listed *listed, FILE *out)
{
	bool is_used = false;

	fprintf(out, "  sensor %u, %s\n", listed->sensor, listed->kind);
	smgr_for_each_unit(unit, manager) {
		if (unit->description.sensor == listed->sensor) {
			print_unit(unit, out);
			is_used = true;
		}
	}
	if (!is_used)
		fputs("    not offered: it has no data type of known meaning\n", out);
}

void smgr_dump(struct hub_dumper *dumper, FILE *out)
{
	struct smgr_manager *manager = container_of(dumper, struct smgr_manager, dumper);
	bool is_up = manager->phase == SMGR_PHASE_ASKING || manager->phase == SMGR_PHASE_RUNNING;

	fprintf(out, "Qualcomm Sensor Manager on %s:\n", manager->path ?: "QRTR");
	fprintf(out, "  service: %s; restarts: %lu; malformed: %lu\n", is_up ? "up" : "absent",
		manager->losses, manager->malformed);
	smgr_registry_dump(manager->registry, out);
	for (size_t i = 0; i < manager->described_count; i++)
		print_sensor(manager, &manager->listed[i], out);
}
