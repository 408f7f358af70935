/* The driver's state, shared by its files. */
#pragma once

#include "base/log.h"
#include "qmi/link.h"
#include "sensors/driver.h"
#include "sensors/drivers/common/suspend_guard.h"
#include "sensors/drivers/ssc/attributes.h"
#include "sensors/drivers/ssc/clock.h"
#include "sensors/drivers/ssc/data_types.h"
#include "sensors/model/mount_matrix.h"

#define SSC_UNITS_MAX 192
/* An event takes at least 18 bytes of a datagram. */
#define SSC_BATCH_MAX (QMI_MESSAGE_MAX / 18)
/* The sensors tell near from far and nothing more. */
#define SSC_PROXIMITY_FAR_CM 5.0f

/* One sensor of the hub. */
struct ssc_outlet {
	struct ssc_unit *unit;
	const struct ssc_output *output;
	struct sensor *sensor; /* NULL while it is not published */
	struct sensor_setting setting;
	bool flush_waiting, flush_running;
	bool is_turned; /* by the unit's matrix: no identity, nor replaced by quirk or owner */
	bool skips_repeats, has_last;
	float last;
};

/* One sensor of the core: a SUID. */
struct ssc_unit {
	struct list link;
	struct ssc_core *core;
	struct ssc_suid suid;

	/* The lookups that name it. It is forgotten when one of them stops doing so. */
	const struct ssc_data_type *listed_as;
	bool listed_in_all, in_this_list;

	unsigned int questions; /* for its attributes, still unanswered */
	struct loop_timer ask_again;
	const struct ssc_data_type *type; /* NULL unless it is available */
	struct ssc_summary summary;
	struct ssc_bytes attributes; /* a copy */
	char id[sizeof(((struct handset_sensor *)0)->id)];
	struct ssc_outlet outlets[SSC_OUTPUTS_MAX];
	struct mount_matrix turn; /* from the core's axes to the phone's */
	bool is_withheld; /* it is fused from chips that lie differently, and has no outlets */

	struct sensor_setting requested;
	uint16_t enable_transaction;
	unsigned int failures;
	struct loop_timer enable_again;
	struct loop_timer silence; /* runs until a stream without wake-up is first heard */
	bool insists;		   /* it was not heard, so its requests ask for wake-up */
	float hardware_rate_hz;

	struct ssc_reading bias; /* of a calibration unit; its count is 0 until the first */
};

enum ssc_phase {
	SSC_PHASE_LOOKING, /* for the service, for the first time */
	SSC_PHASE_ABSENT,
	SSC_PHASE_ASKING, /* for the registry */
	SSC_PHASE_NO_REGISTRY,
	SSC_PHASE_RUNNING,
};

/* What the core does with events that are not to wake the CPU. */
enum ssc_quiet_delivery {
	SSC_QUIET_UNTRIED,
	SSC_QUIET_DELIVERED,
	SSC_QUIET_HELD, /* it takes the CPU to be asleep, always */
};

struct ssc_core {
	struct hub *hub;
	struct loop *loop;
	char *path; /* NULL on QRTR */
	struct qmi_client *client;
	uint16_t transaction;
	struct hub_dumper dumper;
	struct log_limit arrivals;
	unsigned long losses, malformed;

	enum ssc_phase phase;
	struct loop_timer registry_overdue;
	bool has_registry;
	uint8_t answers[SSC_DATA_TYPE_COUNT]; /* to the lookups of each data type */
	struct list units;		      /* the default of a data type comes first */
	size_t unit_count;

	struct mount_matrix udev_matrix;
	bool has_udev_matrix;

	enum ssc_quiet_delivery quiet_delivery;
	struct suspend_guard suspend;
	uint16_t sleep_transaction; /* suspend waits for its answer */

	struct tick_clock clock;
	bool orientation_from_zero;
	uint64_t steps_reported, steps_before; /* they outlast restarts of the core */
	struct handset_event batch[SSC_OUTPUTS_MAX][SSC_BATCH_MAX];
};

/* driver.c */
int ssc_send(struct ssc_core *core, struct ssc_request *request);
void ssc_malformed(struct ssc_core *core, const char *what);

/* discovery.c */
void ssc_discovery_start(struct ssc_core *core);
void ssc_discovery_stop(struct ssc_core *core);
bool ssc_discovery_is_busy(const struct ssc_core *core);
void ssc_discovery_event(struct ssc_core *core, const struct ssc_event *event);
void ssc_unit_described(struct ssc_unit *unit, struct ssc_bytes attributes);
void ssc_unit_failed(struct ssc_unit *unit, int64_t error);
struct ssc_unit *ssc_unit_find(const struct ssc_core *core, const struct ssc_suid *suid);

/* The unit that estimates this one's bias, if any. */
struct ssc_unit *ssc_unit_calibration(const struct ssc_unit *unit);

/* publish.c */
void ssc_unit_publish(struct ssc_unit *unit);
void ssc_unit_withdraw(struct ssc_unit *unit);

/* The matrix that a quirk gives one of its outputs. The hub applies that itself. */
bool ssc_unit_quirk(const struct ssc_unit *unit, size_t output, struct mount_matrix *matrix);

/* mounting.c */
void ssc_mounting_read(struct ssc_core *core);

/* Works out the turn of an available unit. False if none can make its values right. */
bool ssc_unit_mount(struct ssc_unit *unit);
void ssc_unit_turn(const struct ssc_unit *unit, int32_t type, struct handset_event *events,
		   size_t count);

/* suspend.c */
void ssc_suspend_watch(struct ssc_core *core);
void ssc_suspend_answered(struct ssc_core *core, uint16_t transaction);

/* stream.c */
extern const struct sensor_ops ssc_outlet_ops;
void ssc_streams_update(struct ssc_core *core);
void ssc_stream_stop(struct ssc_unit *unit);
void ssc_stream_heard(struct ssc_unit *unit);
void ssc_stream_flushed(struct ssc_unit *unit);
void ssc_stream_error(struct ssc_unit *unit, int64_t error);
void ssc_request_refused(struct ssc_core *core, uint16_t transaction, int qmi_error);

/* samples.c: everything that a unit sends. */
void ssc_unit_receive(struct ssc_unit *unit, struct ssc_bytes events);

/* dump.c */
void ssc_dump(struct hub_dumper *dumper, FILE *out);
