#include "sim/mediatek/phone.h"

#include <math.h>
#include <string.h>

#include "base/text.h"

#define LIGHT 5
#define BASIC " accelerometer magnetic_field gyroscope light proximity significant_motion "
#define STEPS "step_detector step_counter "
#define WITH_HUB BASIC STEPS "wake_gesture pick_up_gesture in_pocket "
#define HF(name, ...)                             \
	{                                         \
		name, WITH_HUB, true, __VA_ARGS__ \
	}

/* In the order of MTK_SIM_KERNEL_NAMES. */
/* clang-format off */
const struct mtk_sim_kernel mtk_sim_kernels[] = {
	{ "hub", WITH_HUB, true, true },
	{ "hub-4.4", WITH_HUB "pressure relative_humidity ", true },
	{ "no-hub", BASIC "pressure " },
	{ "ak09918", BASIC, false, true, 0x0C },
	{ "ak09911", BASIC, false, false, 0x05 },
	HF("hf",	  .record_bytes = 76, 52, 68, 16),
	HF("hf-old",	  .record_bytes = 36, 66, 65, 16, .bias_in_data = true),
	HF("hf-xiaomi",	  .record_bytes = 76, 52, 132, 16),
	HF("hf-motorola", .record_bytes = 76, 52, 68, 32),
	HF("hf-tablet",	  .record_bytes = 76, 52, 168, 16, .light_needs_calibration = true),
	HF("hf-no-ioctl", .record_bytes = 76, 52, 0, 16, .bias_in_data = true),
};

static const struct mtk_sim_model sensor_models[MTK_SIM_SENSORS] = {
	{ "accelerometer",	  1, MTK_SIM_STREAM,   "acc",	 1000,	  { 0, 0, 9.807 } },
	{ "magnetic_field",	  2, MTK_SIM_STREAM,   "mag",	 100,	  { 0, 22, -42 } },
	{ "gyroscope",		  4, MTK_SIM_STREAM,   "gyro",	 1000000 },
	{ "light",		  5, MTK_SIM_LEVEL,    "als",	 1,	  { 120 } },
	{ "pressure",		  6, MTK_SIM_STREAM,   "baro",	 100,	  { 1013.25 } },
	{ "proximity",		  8, MTK_SIM_LEVEL,    "ps",	 1,	  { 5 } },
	{ "gravity",		  9, MTK_SIM_STREAM,   "fusion", 1000,	  { 0, 0, 9.807 } },
	{ "rotation_vector",	 11, MTK_SIM_STREAM,   "fusion", 1000000, { 0, 0, 0, 1 } },
	{ "relative_humidity",	 12, MTK_SIM_LEVEL,    "hmdy",	 1000,	  { 45.5 } },
	{ "significant_motion",	 17, MTK_SIM_DETECTOR, "step_c", 1 },
	{ "step_detector",	 18, MTK_SIM_DETECTOR, "step_c", 1 },
	{ "step_counter",	 19, MTK_SIM_COUNTER,  "step_c", 1 },
	{ "tilt_detector",	 22, MTK_SIM_DETECTOR, "situ",	 1 },
	{ "wake_gesture",	 23, MTK_SIM_DETECTOR, "situ",	 1 },
	{ "glance_gesture",	 24, MTK_SIM_DETECTOR, "situ",	 1 },
	{ "pick_up_gesture",	 25, MTK_SIM_DETECTOR, "situ",	 1 },
	{ "device_orientation",	 27, MTK_SIM_LEVEL,    "situ",	 1 },
	{ "stationary_detect",	 29, MTK_SIM_DETECTOR, "situ",	 1 },
	{ "in_pocket",		 56, MTK_SIM_LEVEL,    "situ",	 1 },
	{ "rgbw",		 70, MTK_SIM_LEVEL,    "als",	 1,	  { 10, 20, 30, 40 } },
	{ "sar",		 72, MTK_SIM_LEVEL,    "situ",	 1 },
};
/* clang-format on */

int32_t mtk_sim_word(double value, double gain)
{
	return (int32_t)lround(CLAMP(value * gain, -2e9, 2e9));
}

static bool is_running(const struct mtk_sim_sensor *sensor)
{
	return sensor->present && sensor->enabled && sensor->period_ns >= 0 &&
	       !sensor->phone->is_starting;
}

static void emit_data(struct mtk_sim_sensor *sensor, int64_t time_ns)
{
	const struct mtk_sim_kernel *kernel = sensor->phone->kernel;
	double values[MTK_SIM_VALUES];

	for (size_t i = 0; i < MTK_SIM_VALUES; i++)
		values[i] = sensor->values[i] + (kernel->has_hub ? 0 : sensor->bias[i]);
	if (sensor->model->type == LIGHT && kernel->light_needs_calibration &&
	    !sensor->calibration_words)
		values[0] = 0;
	sensor->phone->emit(sensor, MTK_SIM_DATA, time_ns, values);
	sensor->reported = true;
}

static void emit_bias(struct mtk_sim_sensor *sensor)
{
	if (sensor->phone->kernel->has_hub && is_running(sensor))
		sensor->phone->emit(sensor, MTK_SIM_BIAS, 0, sensor->bias);
}

/* What the hub's FIFO has gathered so far. */
static void release_samples(struct mtk_sim_sensor *sensor)
{
	int64_t now_ns = clock_now_ns();

	for (; sensor->next_ns <= now_ns; sensor->next_ns += sensor->period_ns)
		emit_data(sensor, sensor->next_ns);
}

static void tick(struct loop_timer *timer)
{
	struct mtk_sim_sensor *sensor = container_of(timer, struct mtk_sim_sensor, timer);

	release_samples(sensor);
	loop_timer_start_at(sensor->phone->loop, timer, sensor->next_ns + sensor->latency_ns, tick);
}

static void catch_up(struct mtk_sim_sensor *sensor)
{
	if (loop_timer_active(&sensor->timer))
		release_samples(sensor);
}

static void start(struct mtk_sim_sensor *sensor)
{
	enum mtk_sim_style style = sensor->model->style;

	if (!is_running(sensor))
		return;
	if (style == MTK_SIM_STREAM && !loop_timer_active(&sensor->timer)) {
		sensor->next_ns = clock_now_ns() + sensor->period_ns;
		emit_bias(sensor);
	}
	if (style == MTK_SIM_STREAM)
		tick(&sensor->timer);
	if (style == MTK_SIM_LEVEL && !sensor->reported)
		emit_data(sensor, 0);
}

void mtk_sim_switch(struct mtk_sim_sensor *sensor, bool on)
{
	sensor->enabled = on;
	start(sensor);
	if (!on) {
		loop_timer_stop(&sensor->timer);
		sensor->reported = false;
		sensor->period_ns = -1;
	}
}

void mtk_sim_batch(struct mtk_sim_sensor *sensor, int64_t period_ns, int64_t latency_ns,
		   int64_t fifo_samples)
{
	catch_up(sensor);
	sensor->period_ns = CLAMP(period_ns / NS_PER_MS, 1, 1000000) * NS_PER_MS;
	sensor->latency_ns = MIN(MAX(latency_ns, sensor->period_ns) - sensor->period_ns,
				 sensor->period_ns * fifo_samples);
	start(sensor);
}

void mtk_sim_flush(struct mtk_sim_sensor *sensor)
{
	catch_up(sensor);
	if (is_running(sensor))
		sensor->phone->emit(sensor, MTK_SIM_FLUSH, 0, (double[MTK_SIM_VALUES]){ 0 });
}

void mtk_sim_calibrate(struct mtk_sim_sensor *sensor, const void *words, size_t bytes)
{
	bytes = MIN(bytes, sizeof(sensor->calibration));
	memcpy(sensor->calibration, words, bytes);
	sensor->calibration_words = bytes / sizeof(*sensor->calibration);
}

void mtk_sim_set(struct mtk_sim_sensor *sensor, const double values[static MTK_SIM_VALUES])
{
	enum mtk_sim_style style = sensor->model->style;
	bool changed = false;

	catch_up(sensor);
	for (size_t i = 0; i < MTK_SIM_VALUES; i++) {
		changed |= sensor->values[i] != values[i];
		sensor->values[i] = values[i];
	}
	if (is_running(sensor) && style != MTK_SIM_STREAM && (changed || style == MTK_SIM_DETECTOR))
		emit_data(sensor, 0);
}

void mtk_sim_set_bias(struct mtk_sim_sensor *sensor, const double bias[static MTK_SIM_VALUES])
{
	catch_up(sensor);
	memcpy(sensor->bias, bias, sizeof(sensor->bias));
	emit_bias(sensor);
}

struct mtk_sim_sensor *mtk_sim_by_name(struct mtk_sim_phone *phone, const char *name)
{
	for (size_t i = 0; i < MTK_SIM_SENSORS; i++)
		if (!strcmp(sensor_models[i].name, name))
			return &phone->sensors[i];
	return NULL;
}

struct mtk_sim_sensor *mtk_sim_by_type(struct mtk_sim_phone *phone, int type)
{
	for (size_t i = 0; i < MTK_SIM_SENSORS; i++)
		if (sensor_models[i].type == type)
			return &phone->sensors[i];
	return NULL;
}

void mtk_sim_phone_init(struct mtk_sim_phone *phone)
{
	for (size_t i = 0; i < MTK_SIM_SENSORS; i++) {
		struct mtk_sim_sensor *sensor = &phone->sensors[i];
		char word[32];

		text_format(word, sizeof(word), " %s ", sensor_models[i].name);
		*sensor = (struct mtk_sim_sensor){ &sensor_models[i], phone,
						   strstr(phone->kernel->sensors, word) != NULL,
						   .period_ns = -1 };
		memcpy(sensor->values, sensor_models[i].resting, sizeof(sensor->values));
	}
}
