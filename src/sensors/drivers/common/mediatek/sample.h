/* What both of MediaTek's kernel interfaces share: the kinds of sensor, and what their words mean.
 */
#pragma once

#include "base/macro.h"
#include "handset/handset.h"

#define MTK_WORDS 6
#define MTK_KINDS 36

/* MediaTek numbers its sensors as Android does, and goes on from 55. */
enum mtk_vendor_number {
	MTK_IN_POCKET = 56,
	MTK_FLAT = 60,
	MTK_ANSWER_CALL = 64,
	MTK_FLOOR_COUNTER = 66,
	MTK_RGBW = 70,
	MTK_SAR = 72,
};

struct mtk_kind {
	int number;
	float max_range;
	int min_period_ms;
	int32_t uncalibrated; /* the type that a hub's bias makes of it, or 0 */

	/* Of MediaTek's own: */
	const char *name;
	enum handset_reporting reporting;
	uint8_t value_count;
	bool wake_up;
};

extern const struct mtk_kind mtk_kinds[MTK_KINDS];

/* NULL if we do not know what its words mean. */
const struct mtk_kind *mtk_kind_find(int number);
const char *mtk_kind_name(const struct mtk_kind *kind);

/* A sensor that a phone has. */
struct mtk_part {
	const struct mtk_kind *kind;
	char name[33], vendor[17];
	int32_t divisor;
	float unit; /* what a word of `divisor` is worth, in Android's units */
	uint32_t fifo_events;
	bool is_corrected;	 /* its bias is taken off, and told in records of its own */
	bool status_is_register; /* AKM's ST2, and no accuracy */
};

/* The first numbers that both interfaces give their kinds of record. */
enum mtk_content {
	MTK_DATA,
	MTK_FLUSHED,
	MTK_BIAS,
};

struct mtk_sample {
	int64_t timestamp_ns; /* often 0 */
	int number, content, status;
	int32_t words[MTK_WORDS];
};

/* As its own type, or as the uncalibrated one of its kind. */
struct handset_sensor mtk_part_describe(const struct mtk_part *part, bool uncalibrated);

/* The event in a sample of data, with its timestamp as it stands. False if it holds none. */
bool mtk_sample_to_event(const struct mtk_sample *sample, const struct mtk_part *part,
			 struct handset_event *event);

/* Makes the event of a gyroscope or a magnetometer one of the uncalibrated type. */
void mtk_event_add_bias(struct handset_event *event, const struct mtk_part *part,
			const int32_t bias[static 3]);
