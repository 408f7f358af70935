/* A report from a frame, and the smoothing of a run of them. */
#pragma once

#include "sensors/drivers/akm8976/accelerometer.h"

#define AKM_SMOOTHED_REPORTS 4

struct akm_history {
	struct akm_report reports[AKM_SMOOTHED_REPORTS];
	size_t next;
	bool full;
};

void akm_report_fill(struct akm_report *report, const struct akm_values *values,
		     const struct akm_accelerometer *accelerometer, const struct akm_frame *frame);

/* Once a zeroed history has filled, the vectors become means and the angles follow them. */
void akm_report_smooth(struct akm_report *report, struct akm_history *history);
