/* The Snapdragon Sensor Core's numbers, and how its protobuf messages ride in QMI. */
#pragma once

#include "qmi/message.h"
#include "sensors/drivers/ssc/wire.h"

#define SSC_SERVICE 400
#define SSC_SERVICE_VERSION 1
#define SSC_TICKS_PER_S 19200000
#define SSC_REQUEST_MAX 1000
#define SSC_PROCESSOR_APPLICATION 1

enum {
	SSC_QMI_REQUEST = 0x20,
	SSC_QMI_SMALL_EVENTS = 0x21,
	SSC_QMI_LARGE_EVENTS = 0x22,

	SSC_TLV_REQUEST = 0x01,
	SSC_TLV_USE_LARGE = 0x10,
	SSC_TLV_RESPONSE_CLIENT = 0x10,
	SSC_TLV_RESPONSE_ERROR = 0x11,
	SSC_TLV_EVENTS_CLIENT = 0x01,
	SSC_TLV_EVENTS = 0x02,
};

/* From 512 up, an id's meaning depends on the sensor. */
enum {
	SSC_GET_ATTRIBUTES = 1,
	SSC_FLUSH = 2,
	SSC_DISABLE = 10,
	SSC_LOOK_UP = 512, /* sent to a calibration sensor, this would reset it */
	SSC_ENABLE_CONTINUOUS = 513,
	SSC_ENABLE_ON_CHANGE = 514,
	SSC_SELF_TEST = 515,

	SSC_EVENT_ATTRIBUTES = 128,
	SSC_EVENT_FLUSHED = 129,
	SSC_EVENT_ERROR = 130,
	SSC_EVENT_FOUND = 768,		/* from the lookup sensor */
	SSC_EVENT_DISCOVERY_DONE = 769, /* likewise */
	SSC_EVENT_CONFIGURATION = 768,
	SSC_EVENT_CALIBRATION = 1022,
	SSC_EVENT_SAMPLE = 1025,
	SSC_EVENT_SELF_TEST = 1026,
	SSC_EVENT_VENDOR_SAMPLE = 1027,
};

/* The repeated fields that ssc.options leaves to ssc_next. */
enum {
	SSC_EVENTS_EVENT_TAG = 2,
	SSC_LOOKUP_RESULT_SUID_TAG = 2,
	SSC_ATTRIBUTES_ATTRIBUTE_TAG = 1,
	SSC_VALUE_LIST_VALUE_TAG = 1,
};

enum ssc_error {
	SSC_ERROR_NONE,
	SSC_ERROR_FAILED,
	SSC_ERROR_UNSUPPORTED,
	SSC_ERROR_BAD_TYPE,
	SSC_ERROR_BAD_STATE,
	SSC_ERROR_BAD_VALUE,
	SSC_ERROR_NOT_AVAILABLE,
	SSC_ERROR_POLICY,
};

const char *ssc_error_name(int64_t error);

/* Of the sensor that finds the others. */
extern const struct ssc_suid ssc_lookup_suid;

static inline bool ssc_suid_equal(const struct ssc_suid *a, const struct ssc_suid *b)
{
	return a->low == b->low && a->high == b->high;
}

/* The 16 bytes as they travel, in hex. Returns `out`. */
#define SSC_SUID_TEXT_SIZE 33
char *ssc_suid_text(const struct ssc_suid *suid, char out[static SSC_SUID_TEXT_SIZE]);

/* 54 bits count for 29 years. With no more, whatever a device sends, nothing can overflow. */
static inline int64_t ssc_ticks_to_ns(uint64_t ticks)
{
	return (int64_t)((ticks & ((UINT64_C(1) << 54) - 1)) * 625 / 12);
}

/* A whole QMI request, which asks for large indications. Its length, or -EMSGSIZE. */
ssize_t ssc_request_build(void *buffer, size_t size, uint16_t transaction,
			  const struct ssc_request *request);

/* The protobuf message of a QMI request or indication. -ENOMSG for other messages, or -EBADMSG. */
int ssc_unwrap(const struct qmi_message *message, struct ssc_bytes *protobuf);

/* Checks the framing of a whole Events message, and gives its sender. */
int ssc_events_sender(struct ssc_bytes events, struct ssc_suid *sender);

/* Takes the next event off a checked message: 1, 0 at the end, or -EBADMSG for that one event. */
int ssc_next_event(struct ssc_bytes *events, struct ssc_event *event);
