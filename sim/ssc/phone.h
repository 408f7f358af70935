/* The simulated phone: its sensors, and the state that its files share. */
#pragma once

#include "qmi/link.h"
#include "sensors/drivers/ssc/attributes.h"
#include "sim/control.h"
#include "sim/movement.h"
#include "sim/random.h"
#include "sim/ssc/boards.h"
#include "sim/ssc/playback.h"

#define MODEL_COUNT 24
#define MODEL_VALUES_MAX 6
#define HIGH_ACCURACY 3
#define PAYLOAD_MAX 64
#define LARGE_EVENTS_MAX 62000

/* What a sensor's readings come from. */
enum sim_ssc_source {
	SOURCE_NONE,	/* it sends none */
	SOURCE_LEVEL,	/* the control socket */
	SOURCE_TRIGGER, /* likewise, but it has no state to report */
	SOURCE_BIAS,
	SOURCE_ACCELEROMETER, /* these three, which a recording replaces, are in its order */
	SOURCE_GYROSCOPE,
	SOURCE_MAGNETOMETER,
	SOURCE_ROTATION, /* from here on computed from those three */
	SOURCE_GAME_ROTATION,
	SOURCE_GRAVITY,
	SOURCE_ORIENTATION,
	SOURCE_MOVING,
};

struct model {
	const char *data_type, *name, *vendor;
	enum ssc_stream_type stream_type;
	enum sim_ssc_source source;
	uint32_t event;
	void (*encode)(struct writer *out, const float *values, size_t count, uint8_t accuracy);
	float max_rate_hz, range[2], resolution, noise;
	uint32_t current_ua;
	uint8_t level_count;
	float levels[3]; /* at the start */
	bool optional;	 /* few phones have it, so it is there only if asked for */
};

extern const struct model models[MODEL_COUNT];

/* As opposed to an algorithm of the core. */
static inline bool model_is_physical(const struct model *model)
{
	return strcmp(model->vendor, "Qualcomm") != 0;
}

/* A model as it is built into this phone. */
struct sim_ssc_chip {
	const struct model *model;
	struct ssc_suid suid;
	const char *name, *vendor;
	bool fitted, hidden;
	bool placement_is_negated;
	float levels[3];
};

struct sim_ssc_client {
	struct list link;
	struct sim_ssc_phone *phone;
	struct qmi_peer *peer;
	uint64_t id;
	bool takes_large;
	struct list streams;
	struct interest *interests; /* lookups that stay active */
	size_t interest_count;
};

struct sim_ssc_stream {
	struct list link;
	struct sim_ssc_client *client;
	struct sim_ssc_chip *chip;
	bool wakes;
	float rate_hz;
	int64_t period_ns, batch_ns;

	int64_t next_ns; /* when the next sample is due; INT64_MAX for never */
	size_t row;	 /* which that is, of a recording */
	float last[MODEL_VALUES_MAX];
	uint8_t last_accuracy;
	bool has_last;

	struct loop_timer timer;
	int64_t oldest_ns;
	struct writer pending; /* encoded events */
	uint8_t buffer[LARGE_EVENTS_MAX];
};

struct sim_ssc_phone {
	struct loop *loop;
	struct qmi_endpoint endpoint;
	struct qmi_server *server; /* NULL after a crash */
	struct list clients;
	uint64_t last_client_id;
	uint16_t transaction;

	struct sim_ssc_chip chips[MODEL_COUNT];
	const struct sim_board *board; /* NULL: one with every sensor, and nothing amiss */
	bool is_askew;		       /* its motion chip, by the board's mounting */
	bool takes_cpu_for_asleep;     /* so that it holds back all that is not to wake it */
	uint8_t compass_accuracy;      /* at 0 the core knows nothing of the hard iron */
	int64_t start_ns;
	struct movement movement;
	struct random random;
	struct playback playback; /* without rows if there is no recording */
};

/* models.c */
struct sim_ssc_chip *chip_find(struct sim_ssc_phone *phone, const char *data_type);
bool chip_is_present(const struct sim_ssc_phone *phone, const struct sim_ssc_chip *chip);

/* The chip's channel of the recording that the phone plays, or -1. */
int chip_channel(const struct sim_ssc_phone *phone, const struct sim_ssc_chip *chip);

/* Fills in the sensor's values at that time, and returns their number. */
size_t chip_read(struct sim_ssc_phone *phone, const struct sim_ssc_chip *chip, int64_t time_ns,
		 float values[static MODEL_VALUES_MAX]);

uint8_t chip_accuracy(const struct sim_ssc_phone *phone, const struct sim_ssc_chip *chip);

/* attributes.c */
void chip_describe(const struct sim_ssc_phone *phone, const struct sim_ssc_chip *chip,
		   struct writer *out);
uint32_t chip_fifo_depth(const struct sim_ssc_chip *chip);

/* The slowest of the chip's rates that is at least the wanted one, or else its fastest. */
float chip_choose_rate(const struct sim_ssc_phone *phone, const struct sim_ssc_chip *chip,
		       float wanted_hz);

/* service.c */
int phone_boot(struct sim_ssc_phone *phone);
void phone_crash(struct sim_ssc_phone *phone);

/* Tells active lookups that the chip came or went, and ends streams of chips that are gone. */
void phone_announce(struct sim_ssc_phone *phone, const struct sim_ssc_chip *chip);

void event_append(struct writer *out, uint32_t id, int64_t time_ns, struct ssc_bytes payload);
void client_send(struct sim_ssc_client *client, const struct ssc_suid *sender,
		 struct ssc_bytes events);
void client_send_event(struct sim_ssc_client *client, const struct ssc_suid *sender, uint32_t id,
		       struct ssc_bytes payload);
void client_send_error(struct sim_ssc_client *client, const struct ssc_suid *sender,
		       enum ssc_error error);

/* stream.c */
struct sim_ssc_stream *sim_ssc_stream_find(struct sim_ssc_client *client,
					   const struct sim_ssc_chip *chip);
enum ssc_error sim_ssc_stream_enable(struct sim_ssc_client *client, struct sim_ssc_chip *chip,
				     const struct ssc_request *request);
void sim_ssc_stream_flush(struct sim_ssc_stream *stream);
void sim_ssc_stream_free(struct sim_ssc_stream *stream);

/* Takes the samples that are due, so that a change of the phone does not reach into the past. */
void streams_catch_up(struct sim_ssc_phone *phone);

/* Has an on-change or one-shot chip report now. */
void streams_notify(struct sim_ssc_phone *phone, const struct sim_ssc_chip *chip);

/* controls.c */
struct control *phone_control_open(struct sim_ssc_phone *phone, const char *path);
