/*
 * The sensors of a MediaTek phone, below either kernel interface. Written from the interfaces'
 * description, and sharing no table with the driver that it tests.
 */
#pragma once

#include "base/loop.h"

#define MTK_SIM_SENSORS 21
#define MTK_SIM_VALUES 4

enum mtk_sim_style {
	MTK_SIM_STREAM,
	MTK_SIM_LEVEL,
	MTK_SIM_COUNTER,
	MTK_SIM_DETECTOR,
};

enum mtk_sim_action {
	MTK_SIM_DATA,
	MTK_SIM_FLUSH,
	MTK_SIM_BIAS,
};

struct mtk_sim_model {
	const char *name;
	int type; /* Android's, or MediaTek's own */
	enum mtk_sim_style style;
	const char *group; /* of sensors-1.0 */
	int gain;	   /* of hf_manager */
	double resting[MTK_SIM_VALUES];
};

/* A family of real kernels. */
struct mtk_sim_kernel {
	const char *name;
	const char *sensors; /* their names, each between spaces */
	bool has_hub, has_list;
	int akm_id; /* of a compass that gives counts, or 0 */

	/* Of hf_manager; 0 for sensors-1.0. */
	size_t record_bytes, command_bytes, argument_bytes, name_bytes;
	bool bias_in_data, light_needs_calibration;
};

struct mtk_sim_sensor {
	const struct mtk_sim_model *model;
	struct mtk_sim_phone *phone;
	bool present, enabled, reported;
	int64_t period_ns; /* -1: not set */
	int64_t latency_ns, next_ns;
	double values[MTK_SIM_VALUES], bias[MTK_SIM_VALUES];
	int32_t calibration[12];
	size_t calibration_words;
	struct loop_timer timer;
};

struct mtk_sim_phone {
	struct loop *loop;
	const struct mtk_sim_kernel *kernel;
	bool is_starting; /* the hub */
	int failure;	  /* an errno that every write and read meets, or 0 */
	struct mtk_sim_sensor sensors[MTK_SIM_SENSORS];

	/* Set by the interface. The values are in Android's units. */
	void (*emit)(struct mtk_sim_sensor *sensor, enum mtk_sim_action action, int64_t time_ns,
		     const double values[static MTK_SIM_VALUES]);
	void *interface;
};

#define MTK_SIM_KERNEL_NAMES \
	"hub|hub-4.4|no-hub|ak09918|ak09911|hf|hf-old|hf-xiaomi|hf-motorola|hf-tablet|hf-no-ioctl"
extern const struct mtk_sim_kernel mtk_sim_kernels[];

void mtk_sim_phone_init(struct mtk_sim_phone *phone);

/* Each gives NULL if no phone has such a sensor. */
struct mtk_sim_sensor *mtk_sim_by_name(struct mtk_sim_phone *phone, const char *name);
struct mtk_sim_sensor *mtk_sim_by_type(struct mtk_sim_phone *phone, int type);

/* It runs once it is on and has a period. Switching it off forgets the period. */
void mtk_sim_switch(struct mtk_sim_sensor *sensor, bool on);
void mtk_sim_batch(struct mtk_sim_sensor *sensor, int64_t period_ns, int64_t latency_ns,
		   int64_t fifo_samples);
void mtk_sim_flush(struct mtk_sim_sensor *sensor);
void mtk_sim_calibrate(struct mtk_sim_sensor *sensor, const void *words, size_t bytes);

/* Changes what a sensor measures; for a detector, makes it fire. */
void mtk_sim_set(struct mtk_sim_sensor *sensor, const double values[static MTK_SIM_VALUES]);

/* A hub takes the bias off and reports it. A bare chip's samples have it in them. */
void mtk_sim_set_bias(struct mtk_sim_sensor *sensor, const double bias[static MTK_SIM_VALUES]);

int32_t mtk_sim_word(double value, double gain);
