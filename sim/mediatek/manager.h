/* MediaTek's hf_manager, with its habits. Results are those of the system calls. */
#pragma once

#include <stdio.h>

#include "sim/mediatek/phone.h"

#define HF_SIM_OPENERS 8
#define HF_SIM_QUEUE_RECORDS 128
#define HF_SIM_RECORD_MAX 76

struct hf_sim_opener {
	bool is_open;
	struct hf_sim_request {
		bool enabled, wants_bias;
		unsigned int flushes;
		int64_t period_ns, latency_ns, since_ns;
	} requests[MTK_SIM_SENSORS];
	uint8_t queue[HF_SIM_QUEUE_RECORDS][HF_SIM_RECORD_MAX];
	size_t head, count;
	void *waiter; /* for the owner of `readable` */
};

struct hf_sim {
	struct mtk_sim_phone *phone;
	void (*readable)(struct hf_sim_opener *opener);
	struct hf_sim_opener openers[HF_SIM_OPENERS];
};

/* `phone` and `readable` must be set. */
void hf_sim_init(struct hf_sim *manager);

/* NULL if there are too many. To close one, zero it: that stops no sensor. */
struct hf_sim_opener *hf_sim_open(struct hf_sim *manager);

int hf_sim_read(struct hf_sim *manager, struct hf_sim_opener *opener, uint8_t *out, size_t size);
int hf_sim_write(struct hf_sim *manager, struct hf_sim_opener *opener, const uint8_t *command,
		 size_t size);

/* `argument` has the size that the request states, and is changed in place. */
int hf_sim_ioctl(struct hf_sim *manager, struct hf_sim_opener *opener, uint32_t request,
		 uint8_t *argument);

/* The text of /proc/hf_manager. */
void hf_sim_print(const struct hf_sim *manager, FILE *out);
