/*
 * What the files of the virtual sensors share. Samples go from inputs.c through merge.c to fused.c
 * and gestures.c, which push the events of the outputs that catalog.c lists. What the source has
 * worked out itself comes in through source_bias.c and source_rotation.c.
 */
#pragma once

#include "motion/accel_calibrator.h"
#include "motion/axes.h"
#include "motion/fusion.h"
#include "motion/gestures/activity.h"
#include "motion/gestures/screen.h"
#include "motion/gestures/steps.h"
#include "sensors/driver.h"
#include "sensors/frontend.h"
#include "sensors/virtual/bare_field.h"
#include "sensors/virtual/calibration_file.h"
#include "sensors/virtual/virtual.h"

#define OUTPUT_KINDS 17

/* In degrees: the error of a heading while nobody knows north. */
#define HEADING_ERROR_UNKNOWN 180.f

#define INPUT_BIT(kind) (1u << (kind))

/* NOLINTBEGIN(bugprone-macro-parentheses): these declare their variable */
#define for_each_input(kind) for (enum input_kind kind = 0; kind < INPUT_KINDS; kind++)
#define for_each_output(output, sensors)                         \
	for (struct virtual_output *output = (sensors)->outputs; \
	     output < (sensors)->outputs + OUTPUT_KINDS; output++)
/* NOLINTEND(bugprone-macro-parentheses) */

struct virtual_output;

struct output_kind {
	int32_t type;
	const char *name;
	/* Gets each sample of the input that leads: the first one, in their order, that it uses. */
	void (*update)(struct virtual_output *output, const struct sample *sample);
	unsigned int needs, helps; /* INPUT_BIT of what it must have, and what it uses if there */
	int64_t period_ns;	   /* the longest that will do for the leading input */
	int64_t patience_ns;	   /* a delay that the type allows, whatever the client asks */
	enum {
		ENGINE_NONE,
		ENGINE_FUSION,
		ENGINE_STEPS
	} engine;
	float max_range;       /* 0: that of the leading input */
	bool is_rotation_form; /* a source's rotation vector says it all */
};

struct virtual_output {
	const struct output_kind *kind;
	struct virtual_sensors *owner;
	struct sensor *sensor; /* NULL while it is not offered */
	struct sensor_setting setting;
	unsigned int uses; /* INPUT_BIT */
	enum input_kind lead;
	int32_t lead_handle;
	bool follows_source; /* its rotation vector; `uses` is then 0 */

	bool flushing;
	uint64_t flush_marks[INPUT_KINDS]; /* it is done when each input has answered this many */
	uint64_t rotation_flush_mark;

	/* Zeroed whenever the output is switched on. */
	union output_state {
		struct screen screen;
		struct tilt tilt;
		struct {
			struct activity activity;
			unsigned int steps;
		};
	} state;
};

struct virtual_input {
	struct handset_sensor sensor; /* its handle is 0 while the hub has none */
	struct sensor_setting setting;
	struct sample latest;
	bool heard; /* by the filter, since it was switched on */
	uint64_t flushes_asked, flushes_answered;
	bool has_bias; /* the source vouches for `bias`, and the filter has been told */
	struct vec3 bias;
};

/* The best that is known about one sensor, and what its file holds. */
struct learnt {
	struct calibration_record record;
	union calibration saved;
	enum motion_accuracy accuracy;	       /* unreliable: nothing is known */
	enum motion_accuracy written_accuracy; /* the highest since the service started */
	bool has_saved, writable;
	int64_t quiet_until_ns;
};

struct axes_watch {
	struct axes axes;
	enum axes_fault logged;
	bool confirmed;
	unsigned int samples;

	/* For a magnetometer that nothing places. Its calibration is kept in the chip's axes. */
	char sensor_id[sizeof(((struct handset_sensor *)0)->id)];
	struct mat3 matrix;
	bool has_matrix, writable;
};

struct virtual_sensors {
	struct hub *hub;
	struct client *client;
	struct hub_dumper dumper;
	struct loop_task settle;
	struct loop_timer retry, stall, save;

	struct virtual_input inputs[INPUT_KINDS];
	struct virtual_input rotation; /* the source's own, which bypasses the filter */
	struct virtual_output outputs[OUTPUT_KINDS];
	struct learnt learnt[INPUT_KINDS];
	unsigned int fused_inputs; /* INPUT_BIT of those that the filter is to get */
	unsigned int fresh_inputs; /* and of those whose latest sample the outputs have not seen */
	bool stepping, draining;
	bool injected; /* the filter has been given samples that are not this phone's */

	struct axes_watch watch;
	struct bare_field bare_field;
	struct fusion fusion;
	struct accel_calibrator accel_calibrator;
	struct vec3 acceleration; /* the latest, calibrated */

	struct steps steps;
	unsigned int new_steps; /* from the sample at hand */
	uint64_t step_count;	/* while the counter was on */
	int64_t last_step_ns;

	struct merge merge;
};

/* catalog.c */
extern const struct output_kind output_kinds[OUTPUT_KINDS];

/* virtual.c */
void outputs_offer(struct virtual_sensors *sensors);
void outputs_feed(struct virtual_sensors *sensors, const struct sample *sample);
void virtual_sensors_settle_soon(struct virtual_sensors *sensors);

/* inputs.c */
void inputs_deliver(void *data, const struct handset_event *events, size_t count);
void inputs_choose(struct virtual_sensors *sensors);
void inputs_apply_demand(struct virtual_sensors *sensors);
void inputs_drain(struct virtual_sensors *sensors, bool force);

/* Subscribes or changes the rate, and returns whether the input runs. A failure is retried. */
bool input_start(struct virtual_sensors *sensors, struct virtual_input *input,
		 const struct sensor_setting *demand);

/* source_bias.c: before the event's sample is queued. */
void source_bias_follow(struct virtual_sensors *sensors, enum input_kind kind,
			const struct handset_event *event);

/* source_rotation.c */
void source_rotation_choose(struct virtual_sensors *sensors);
void source_rotation_apply_demand(struct virtual_sensors *sensors);
void source_rotation_take(struct virtual_sensors *sensors, const struct handset_event *event);

/* axes_watch.c. Readings are fed, and go to the filter, in the device's axes. */
void axes_watch_restart(struct virtual_sensors *sensors);
void axes_watch_feed(struct virtual_sensors *sensors, enum input_kind kind, int64_t time_ns,
		     struct vec3 reading);
bool axes_watch_hides_north(const struct virtual_sensors *sensors);
struct vec3 axes_watch_turn_field(const struct virtual_sensors *sensors, struct vec3 field);
struct mag_calibration axes_watch_turn_calibration(const struct virtual_sensors *sensors,
						   struct mag_calibration calibration,
						   bool to_chip);
void axes_watch_dump(const struct virtual_sensors *sensors, FILE *out);

/* calibration.c */
void calibration_restart_filter(struct virtual_sensors *sensors);
void calibration_adopt(struct virtual_sensors *sensors, enum input_kind kind);
void calibration_follow_injection(struct virtual_sensors *sensors);
void calibration_save(struct virtual_sensors *sensors, bool last_chance);
enum motion_accuracy calibration_current(const struct virtual_sensors *sensors,
					 enum input_kind kind, union calibration *calibration);

/* fused.c */
void fused_feed(struct virtual_sensors *sensors, const struct sample *sample);
float fused_heading(struct quat orientation);
float fused_heading_error(const struct virtual_sensors *sensors, bool with_gyroscope); /* radians */
struct vec3 fused_angles(struct quat orientation);
void update_rotation_vector(struct virtual_output *output, const struct sample *sample);
void update_game_rotation_vector(struct virtual_output *output, const struct sample *sample);
void update_geomagnetic_rotation_vector(struct virtual_output *output, const struct sample *sample);
void update_gravity(struct virtual_output *output, const struct sample *sample);
void update_linear_acceleration(struct virtual_output *output, const struct sample *sample);
void update_orientation(struct virtual_output *output, const struct sample *sample);
void update_heading(struct virtual_output *output, const struct sample *sample);
void update_calibrated(struct virtual_output *output, const struct sample *sample);

/* gestures.c */
void step_counter_report(struct virtual_output *output);
void update_step_counter(struct virtual_output *output, const struct sample *sample);
void update_step_detector(struct virtual_output *output, const struct sample *sample);
void update_significant_motion(struct virtual_output *output, const struct sample *sample);
void update_tilt_detector(struct virtual_output *output, const struct sample *sample);
void update_stationary_detect(struct virtual_output *output, const struct sample *sample);
void update_motion_detect(struct virtual_output *output, const struct sample *sample);
void update_device_orientation(struct virtual_output *output, const struct sample *sample);

/* dump.c */
void virtual_sensors_dump(struct hub_dumper *dumper, FILE *out);
