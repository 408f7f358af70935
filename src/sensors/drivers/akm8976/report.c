#include "sensors/drivers/akm8976/report.h"

#include "motion/calibration.h"

void akm_report_fill(struct akm_report *report, const struct akm_values *values,
		     const struct akm_accelerometer *accelerometer, const struct akm_frame *frame)
{
	*report = (struct akm_report){
		.celsius = akm_celsius(frame->temperature),
		.accuracy = (int16_t)CLAMP(values->current.accuracy, 0, MOTION_ACCURACY_HIGH),
	};
	akm_accelerometer_convert(accelerometer, values, frame, report->acceleration);
	akm_convert_field(values, frame->field, report->field);
	akm_fill_angles(report);
}

void akm_report_smooth(struct akm_report *report, struct akm_history *history)
{
	history->reports[history->next] = *report;
	history->next = (history->next + 1) % AKM_SMOOTHED_REPORTS;
	history->full |= history->next == 0;
	if (!history->full)
		return;
	for (int axis = 0; axis < 3; axis++) {
		double acceleration = 0, field = 0;

		for (size_t i = 0; i < AKM_SMOOTHED_REPORTS; i++) {
			acceleration += history->reports[i].acceleration[axis];
			field += history->reports[i].field[axis];
		}
		report->acceleration[axis] = akm_round(acceleration / AKM_SMOOTHED_REPORTS);
		report->field[axis] = akm_round(field / AKM_SMOOTHED_REPORTS);
	}
	akm_fill_angles(report);
}
