/* The calls on an open /dev/hf_manager. Each gives a negative errno on failure. */
#pragma once

#include "sensors/drivers/common/mediatek/interface.h"
#include "sensors/drivers/mtk_hf/wire.h"

#define HF_NODE_PATH "dev/hf_manager"

enum hf_request {
	HF_IS_PRESENT = 1,
	HF_REPORT_BIAS = 2,
	HF_DESCRIBE = 6,
	HF_IS_READY = 8, /* in the old generation it means something else */
};

/* `payload` goes to the kernel, and comes back with the answer. */
int hf_ask(int fd, size_t argument_size, enum hf_request request, int number,
	   uint8_t payload[static HF_SIZE_MAX]);

/* It goes to the hub within the call. */
int hf_send(int fd, size_t command_size, const struct hf_command *command);

/* Each gives 0 if no size fits. The last switches that sensor off, for this opener. */
size_t hf_probe_argument(int fd);
size_t hf_probe_record(int fd);
size_t hf_probe_command(int fd, int number);
