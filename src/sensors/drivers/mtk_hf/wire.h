/*
 * What crosses /dev/hf_manager. There are two generations, and vendors change the sizes, so each
 * function is told the size that probing has found. The size also tells the generation.
 */
#pragma once

#include "sensors/driver.h"
#include "sensors/drivers/common/mediatek/sample.h"

#define HF_SIZE_MAX 512
#define HF_RECORD_HEAD_BYTES 12

enum hf_action {
	HF_DISABLE = 0,
	HF_ENABLE = 1,
	HF_FLUSH = 2,
	HF_LOAD_CALIBRATION = 4,
};

struct hf_command {
	int number;
	enum hf_action action;
	struct sensor_setting setting; /* of HF_ENABLE */
	const int32_t *words;	       /* of HF_LOAD_CALIBRATION */
	size_t word_count;
};

void hf_command_encode(const struct hf_command *command, uint8_t out[static HF_SIZE_MAX],
		       size_t size);

/* `size` is at least HF_RECORD_HEAD_BYTES. */
struct mtk_sample hf_record_decode(const uint8_t *record, size_t size);

static inline bool hf_argument_is_old(size_t size)
{
	return size % 4 != 0;
}

/* Where an ioctl's payload begins. The sensor's number is in the first byte. */
static inline size_t hf_payload_offset(size_t argument_size)
{
	return hf_argument_is_old(argument_size) ? 1 : 4;
}

/* Fills in the name, the vendor and the divisor from a payload that is padded with zeros. */
void hf_description_decode(const uint8_t payload[static 64], struct mtk_part *part);

/* The same, and the kind, from a line of /proc/hf_manager. False if it has no sensor of ours. */
bool hf_proc_line_decode(const char *line, struct mtk_part *part);
