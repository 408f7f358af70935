/* The messages of Qualcomm's Sensor Manager, and of the registry that it reads. See docs/smgr.md.
 */
#pragma once

#include "qmi/message.h"

#define SMGR_SERVICE 256
#define SMGR_VERSION 1
#define SMGR_INSTANCE 50 /* other instances of this service are something else */
#define SMGR_REGISTRY_SERVICE 271
#define SMGR_REGISTRY_VERSION 2
/* On Unix sockets, the registry is served beside the manager under this ending. */
#define SMGR_REGISTRY_SUFFIX ".registry"

#define SMGR_TICKS_PER_S 32768
#define SMGR_ONE 65536 /* values and report rates are in units of its inverse */
#define SMGR_REQUEST_MAX 64
#define SMGR_TEXT_SIZE 256
#define SMGR_RATES_MAX 32
#define SMGR_SAMPLE_BYTES 16

enum smgr_message {
	SMGR_READ_GROUP = 0x04, /* of the registry */
	SMGR_LIST = 0x05,
	SMGR_DESCRIBE = 0x06,
	SMGR_REPORT = 0x21,
	SMGR_SAMPLES = 0x22,
};

enum smgr_tlv {
	SMGR_TLV_SUBJECT = 0x01, /* the group, sensor or report that a message is about */
	SMGR_TLV_ACTION = 0x02,
	SMGR_TLV_REPORT_RATE = 0x03,
	SMGR_TLV_ITEMS = 0x04,
	SMGR_TLV_INDEX = 0x02,
	SMGR_TLV_ENTRIES = 0x03, /* sensors, descriptions or samples, behind their count */
	SMGR_TLV_RATES = 0x13,
	SMGR_TLV_REPORT_ID = 0x10,
	SMGR_TLV_ACKNOWLEDGEMENT = 0x11,
	SMGR_TLV_GROUP = 0x03,
	SMGR_TLV_GROUP_DATA = 0x04,
};

enum smgr_action {
	SMGR_ADD = 1, /* again to change the rate */
	SMGR_DELETE = 2,
};

/* What is left of a counted list in a message. */
struct smgr_entries {
	size_t count;
	struct reader in, rates;
};

struct smgr_listed {
	uint8_t sensor;
	char kind[SMGR_TEXT_SIZE];
};

/* One data type of a sensor. */
struct smgr_description {
	uint8_t sensor, data_type;
	char name[SMGR_TEXT_SIZE], vendor[SMGR_TEXT_SIZE];
	uint16_t max_rate_hz, current_ua;
	uint32_t range, resolution;
	size_t rate_count;
	uint16_t rates_hz[SMGR_RATES_MAX];
};

struct smgr_item {
	uint8_t sensor, data_type;
	uint16_t rate_hz;
};

struct smgr_report_request {
	uint8_t report, action;
	uint32_t report_rate;
	struct smgr_entries items;
};

struct smgr_samples {
	uint8_t report, sensor, data_type;
	uint32_t ticks; /* of the first */
	struct smgr_entries entries;
};

/* Of a response, in either length: 0 for success, the error number above 0, or -EBADMSG. */
int smgr_result(const struct qmi_message *response);

/*
 * Each of these checks the whole message, and gives 0 or -EBADMSG. After that, the `next` function
 * below it takes one entry at a time, and is false behind the last.
 */
int smgr_parse_list(const struct qmi_message *response, struct smgr_entries *entries);
bool smgr_next_listed(struct smgr_entries *entries, struct smgr_listed *listed);

int smgr_parse_descriptions(const struct qmi_message *response, struct smgr_entries *entries);
bool smgr_next_description(struct smgr_entries *entries, struct smgr_description *description);

int smgr_parse_report_request(const struct qmi_message *message,
			      struct smgr_report_request *request);
bool smgr_next_item(struct smgr_entries *entries, struct smgr_item *item);

int smgr_parse_samples(const struct qmi_message *indication, struct smgr_samples *samples);
bool smgr_next_sample(struct smgr_entries *entries, int32_t values[static 3]);

/* The TLVs of a request that has each sample of `item` sent at once; with rate 0, of a deletion. */
void smgr_write_report_request(struct qmi_builder *builder, uint8_t report,
			       const struct smgr_item *item);

/* The slowest rate that is at least `wanted_hz`, or else the fastest that there is. Never 0. */
uint16_t smgr_choose_rate_hz(const struct smgr_description *description, double wanted_hz);
