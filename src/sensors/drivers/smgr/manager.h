/* The driver's state, shared by its files. */
#pragma once

#include "qmi/link.h"
#include "sensors/driver.h"
#include "sensors/drivers/common/suspend_guard.h"
#include "sensors/drivers/common/wrapping_clock.h"
#include "sensors/drivers/smgr/kinds.h"
#include "sensors/drivers/smgr/protocol.h"

#define SMGR_LISTED_MAX 32
#define SMGR_UNITS_MAX 32

/* One data type of one of the manager's sensors, and its report. */
struct smgr_unit {
	struct smgr_manager *manager;
	const struct smgr_kind *kind;
	struct smgr_description description;
	struct sensor *sensor;
	struct sensor_setting setting;

	uint16_t rate_hz;     /* as last requested; 0 without a report */
	uint16_t transaction; /* of that request, until it is answered */
	int64_t added_ns;
	int64_t needed_ns; /* until when somebody needed all of that rate */
	unsigned int failures;
	struct loop_timer change, retry, silence;
	bool heard; /* since `silence` was started */

	bool has_value, has_told; /* of one that reports on change */
	float value;
	int64_t last_ns;
};

enum smgr_phase {
	SMGR_PHASE_LOOKING, /* for the service, for the first time */
	SMGR_PHASE_ABSENT,
	SMGR_PHASE_ASKING,
	SMGR_PHASE_RUNNING,
};

struct smgr_manager {
	struct hub *hub;
	struct loop *loop;
	char *path; /* NULL on QRTR */
	struct qmi_client *client;
	struct smgr_registry *registry;
	struct hub_dumper dumper;
	struct suspend_guard suspend;
	unsigned long losses, malformed;

	uint16_t transaction;
	struct loop_timer overdue; /* runs until that is answered */
	struct loop_timer reconnect;
	unsigned int silences;

	enum smgr_phase phase;
	struct smgr_listed listed[SMGR_LISTED_MAX];
	size_t listed_count, described_count;
	struct smgr_unit units[SMGR_UNITS_MAX]; /* a report's id is its unit's place, from 1 */
	size_t unit_count;

	struct wrapping_clock clock;
};

#define smgr_for_each_unit(unit, manager)                  \
	for (struct smgr_unit * (unit) = (manager)->units; \
	     (unit) < (manager)->units + (manager)->unit_count; (unit)++)

/* driver.c. A request that gets no answer makes the driver connect anew. */
void smgr_request_start(struct smgr_manager *manager, struct qmi_builder *builder,
			uint8_t buffer[static SMGR_REQUEST_MAX], enum smgr_message id);
void smgr_request_send(struct smgr_manager *manager, struct qmi_builder *builder);
void smgr_malformed(struct smgr_manager *manager, const char *what);

/* discovery.c */
void smgr_discovery_start(struct smgr_manager *manager);
void smgr_discovery_stop(struct smgr_manager *manager);

/* False if the answer is of no use, and everything has to start over. */
bool smgr_discovery_answered(struct smgr_manager *manager, const struct qmi_message *response);

/* report.c */
extern const struct sensor_ops smgr_unit_ops;
void smgr_reports_update(struct smgr_manager *manager);
void smgr_report_answered(struct smgr_manager *manager, const struct qmi_message *response);

/* Before the link closes. A report that is too young to be deleted ends with the link. */
void smgr_report_end(struct smgr_unit *unit);

/* samples.c */
void smgr_samples_receive(struct smgr_manager *manager, const struct qmi_message *indication);

/* Gives a new subscriber the value of a report that has run on, and will not repeat it. */
void smgr_unit_repeat(struct smgr_unit *unit);

/* dump.c */
void smgr_dump(struct hub_dumper *dumper, FILE *out);
