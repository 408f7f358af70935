/*
 * libhandset: the client of Handset's sensor service.
 *
 * Values are in SI units and Android's axes (x right, y up, z out of the screen); times are
 * nanoseconds on CLOCK_BOOTTIME. Functions that return int give a negative errno on failure.
 * One thread at a time may use a connection.
 */
#ifndef HANDSET_HANDSET_H
#define HANDSET_HANDSET_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The numbers are Android's, and so is the meaning of each type's values. */
enum handset_sensor_type {
	HANDSET_SENSOR_ACCELEROMETER = 1,
	HANDSET_SENSOR_MAGNETIC_FIELD = 2,
	HANDSET_SENSOR_ORIENTATION = 3,
	HANDSET_SENSOR_GYROSCOPE = 4,
	HANDSET_SENSOR_LIGHT = 5,
	HANDSET_SENSOR_PRESSURE = 6,
	HANDSET_SENSOR_TEMPERATURE = 7,
	HANDSET_SENSOR_PROXIMITY = 8,
	HANDSET_SENSOR_GRAVITY = 9,
	HANDSET_SENSOR_LINEAR_ACCELERATION = 10,
	HANDSET_SENSOR_ROTATION_VECTOR = 11,
	HANDSET_SENSOR_RELATIVE_HUMIDITY = 12,
	HANDSET_SENSOR_AMBIENT_TEMPERATURE = 13,
	HANDSET_SENSOR_MAGNETIC_FIELD_UNCALIBRATED = 14,
	HANDSET_SENSOR_GAME_ROTATION_VECTOR = 15,
	HANDSET_SENSOR_GYROSCOPE_UNCALIBRATED = 16,
	HANDSET_SENSOR_SIGNIFICANT_MOTION = 17,
	HANDSET_SENSOR_STEP_DETECTOR = 18,
	HANDSET_SENSOR_STEP_COUNTER = 19,
	HANDSET_SENSOR_GEOMAGNETIC_ROTATION_VECTOR = 20,
	HANDSET_SENSOR_HEART_RATE = 21,
	HANDSET_SENSOR_TILT_DETECTOR = 22,
	HANDSET_SENSOR_WAKE_GESTURE = 23,
	HANDSET_SENSOR_GLANCE_GESTURE = 24,
	HANDSET_SENSOR_PICK_UP_GESTURE = 25,
	HANDSET_SENSOR_WRIST_TILT_GESTURE = 26,
	HANDSET_SENSOR_DEVICE_ORIENTATION = 27,
	HANDSET_SENSOR_POSE_6DOF = 28,
	HANDSET_SENSOR_STATIONARY_DETECT = 29,
	HANDSET_SENSOR_MOTION_DETECT = 30,
	HANDSET_SENSOR_HEART_BEAT = 31,
	HANDSET_SENSOR_LOW_LATENCY_OFFBODY_DETECT = 34,
	HANDSET_SENSOR_ACCELEROMETER_UNCALIBRATED = 35,
	HANDSET_SENSOR_HINGE_ANGLE = 36,
	HANDSET_SENSOR_HEADING = 42,
	/* From here on a vendor's own types, told apart by handset_sensor.type_name. */
	HANDSET_SENSOR_PRIVATE = 0x10000,
};

/* Events that are no samples carry one of these as their type. Skip those that you do not know. */
enum handset_notice {
	HANDSET_NOTICE_FLUSHED = 0, /* answers handset_flush, behind the sensor's data */
	HANDSET_NOTICE_DROPPED =
		-1, /* you read too slowly, and lost `count` of the sensor's samples */
	HANDSET_NOTICE_SENSOR_ADDED = -2,
	HANDSET_NOTICE_SENSOR_REMOVED = -3, /* a subscription resumes if the sensor returns */
	HANDSET_NOTICE_DISCONNECTED = -4,   /* the service went away; the library keeps trying */
	HANDSET_NOTICE_RECONNECTED = -5,    /* it is back, and so are your subscriptions */
};

enum handset_reporting {
	HANDSET_REPORTING_CONTINUOUS,
	HANDSET_REPORTING_ON_CHANGE,
	HANDSET_REPORTING_ONE_SHOT, /* the subscription ends with its event */
	HANDSET_REPORTING_SPECIAL,
};

enum handset_accuracy {
	HANDSET_ACCURACY_NO_CONTACT = -1,
	HANDSET_ACCURACY_UNRELIABLE,
	HANDSET_ACCURACY_LOW,
	HANDSET_ACCURACY_MEDIUM,
	HANDSET_ACCURACY_HIGH,
};

/* handset_sensor.flags; the first also marks that sensor's events. */
#define HANDSET_FLAG_WAKE_UP 0x1u /* its events wake a suspended phone */
#define HANDSET_FLAG_VIRTUAL 0x2u /* the service computes it from other sensors */
#define HANDSET_FLAG_DYNAMIC 0x4u /* it may be unplugged */

#define HANDSET_MAX_VALUES 16

struct handset_sensor {
	int32_t handle; /* positive; the same after a restart of the service or the hardware */
	int32_t type;
	int32_t reporting;
	uint32_t flags;
	int64_t min_period_ns, max_period_ns; /* 0 where there is no limit */
	uint32_t fifo_reserved_events, fifo_max_events;
	float max_range, resolution, power_ma;
	int32_t version;
	char type_name[48]; /* "accelerometer" */
	char name[64], vendor[48];
	char id[96]; /* unique and lasting: "ssc:accel:..." */
	uint32_t reserved[4];
};

/* 104 bytes, laid out as Android's sensors_event_t. */
struct handset_event {
	int32_t size;
	int32_t sensor;	   /* its handle */
	int32_t type;	   /* enum handset_sensor_type if positive, else enum handset_notice */
	uint32_t sequence; /* in a direct channel: counts from 1, and is written last */
	int64_t timestamp_ns;
	union {
		float values[HANDSET_MAX_VALUES];
		uint64_t count; /* of the step counter, and of HANDSET_NOTICE_DROPPED */
	};
	uint32_t flags;
	int8_t accuracy;
	uint8_t value_count;
	uint8_t reserved[10];
};

struct handset;

#pragma GCC visibility push(default)

/* With a NULL path: $HANDSET_SOCKET, or else /run/handset/sensors. */
int handset_connect(const char *socket_path, struct handset **connected);
void handset_close(struct handset *handset);

/* Returns the number of sensors. The list is good until the next call that takes `handset`. */
int handset_list(struct handset *handset, const struct handset_sensor **sensors);

/*
 * The handle of the sensor with this id or of the default one of this type name, such as
 * "accelerometer"; or -ENOENT.
 */
int handset_find(struct handset *handset, const char *name);

/*
 * Starts a stream or changes its rate. You get your own rate, whatever others ask for; a period of
 * 0 asks for the fastest. Events may be held back for up to `latency_ns`, which saves power.
 */
int handset_subscribe(struct handset *handset, int32_t sensor, int64_t period_ns,
		      int64_t latency_ns);
int handset_unsubscribe(struct handset *handset, int32_t sensor);

/* Asks for what is held back, followed by one HANDSET_NOTICE_FLUSHED. */
int handset_flush(struct handset *handset, int32_t sensor);

/*
 * Returns the number of events read: 0 if none came in `timeout_ms` (-1 waits forever), -EINTR on a
 * signal. After a wake-up event the phone stays awake until the next call, for at most 5 s.
 */
int handset_read(struct handset *handset, struct handset_event *events, size_t capacity,
		 int timeout_ms);

/* For any main loop: when it is readable, call handset_read with timeout 0 until that returns 0. */
int handset_fd(const struct handset *handset);

/*
 * A direct channel is a ring of `capacity` events in shared memory, which the service fills without
 * a system call on either side. Event n (from 1) lies at ring[(n - 1) % capacity] once its
 * `sequence`, loaded with acquire ordering, is n. If that still holds after you copied the event,
 * the copy is whole. Returns the channel's number. After HANDSET_NOTICE_RECONNECTED the ring starts
 * again from 1.
 */
int handset_direct_open(struct handset *handset, size_t capacity,
			const struct handset_event **ring);

/* Feeds a continuous sensor into the channel. A period of 0 stops it. */
int handset_direct_configure(struct handset *handset, int channel, int32_t sensor,
			     int64_t period_ns);
int handset_direct_close(struct handset *handset, int channel);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
