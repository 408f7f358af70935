/* A Fairphone 3's sensor DSP: what the simulator's files share. */
#pragma once

#include "qmi/link.h"
#include "sensors/drivers/smgr/protocol.h"
#include "sensors/drivers/smgr/registry_file.h"
#include "sim/control.h"
#include "sim/movement.h"
#include "sim/random.h"

#define SIM_SMGR_CLIENT_REPORTS 16

enum sim_smgr_chip_index {
	SIM_SMGR_ACCEL,
	SIM_SMGR_ACCEL_TEMPERATURE,
	SIM_SMGR_GYRO,
	SIM_SMGR_GYRO_TEMPERATURE,
	SIM_SMGR_MAG,
	SIM_SMGR_PRESSURE,
	SIM_SMGR_PROXIMITY,
	SIM_SMGR_LIGHT,
	SIM_SMGR_HALL,
	SIM_SMGR_CHIPS,
};

/* One data type of a sensor. Those of a sensor stand together. */
struct sim_smgr_chip {
	const char *word; /* for options and commands */
	const char *kind;
	uint8_t sensor, data_type;
	const char *name, *vendor;
	uint16_t max_rate_hz, current_ua;
	double range, resolution;
	uint16_t rates_hz[12];
	bool on_change, optional;
};

/* One item of a report. */
struct sim_smgr_report {
	struct sim_smgr_client *client;
	const struct sim_smgr_chip *chip; /* NULL for a free place */
	uint8_t id;
	uint16_t rate_hz;
	unsigned int batch;
	int64_t added_ns, next_ns;
	struct loop_timer due;
};

struct sim_smgr_client {
	struct list link;
	struct sim_smgr_phone *phone;
	struct qmi_peer *peer;
	struct sim_smgr_report reports[SIM_SMGR_CLIENT_REPORTS];
	bool is_ignored;
};

struct sim_smgr_phone {
	struct loop *loop;
	struct qmi_endpoint endpoint, registry_endpoint;
	bool needs_registry, long_results;
	bool fitted[SIM_SMGR_CHIPS];

	struct qmi_client *registry;
	uint16_t transaction;
	size_t slot; /* that is being read */
	struct loop_timer ask_again;
	uint8_t groups[SMGR_SLOTS + 1][SMGR_GROUP_MAX];
	size_t group_lengths[SMGR_SLOTS + 1];
	unsigned int boots;

	struct qmi_server *server; /* NULL until it has booted */
	struct list clients;
	unsigned int additions, deletions, refusals_due;
	bool loses_next_request;

	int64_t start_ns, ticks_origin_ns;
	uint32_t ticks_origin;
	struct random random;
	struct movement movement;
	double lux, pressure_hpa, temperature_c, proximity_count;
	bool is_forced[SIM_SMGR_CHIPS];
	int32_t forced[SIM_SMGR_CHIPS][3];
};

/* chips.c */
extern const struct sim_smgr_chip sim_smgr_chips[SIM_SMGR_CHIPS];
int sim_smgr_chip_named(const char *word); /* its index, or -1 */
void sim_smgr_measure(struct sim_smgr_phone *phone, const struct sim_smgr_chip *chip,
		      int64_t time_ns, int32_t sample[static 3]);

/* boot.c */
int sim_smgr_boot(struct sim_smgr_phone *phone);
void sim_smgr_crash(struct sim_smgr_phone *phone);
int sim_smgr_write_registry(const char *path);
double sim_smgr_near_level(const struct sim_smgr_phone *phone);

/* service.c */
int sim_smgr_announce(struct sim_smgr_phone *phone);
void sim_smgr_withdraw(struct sim_smgr_phone *phone);
void sim_smgr_send(struct sim_smgr_client *client, struct qmi_builder *builder);

/* reports.c. A request gives 0 or the manager's error number. */
uint8_t sim_smgr_report_request(struct sim_smgr_client *client,
				const struct smgr_report_request *request);
void sim_smgr_reports_end(struct sim_smgr_client *client);
void sim_smgr_reports_catch_up(struct sim_smgr_phone *phone);
void sim_smgr_notify(struct sim_smgr_phone *phone, const struct sim_smgr_chip *chip);

/* controls.c */
struct control *sim_smgr_control_open(struct sim_smgr_phone *phone, const char *path);
