/* Written from the interface's description, and sharing no table with the driver that it tests. */
#include "sim/mediatek/kernel.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"

enum action {
	ACTION_DATA,
	ACTION_FLUSH,
	ACTION_BIAS
};
enum style {
	STREAM,
	LIGHT,
	PROXIMITY,
	COUNTER,
	DETECTOR
};
enum group {
	ACC,
	MAG,
	GYRO,
	ALS,
	PS,
	BARO,
	STEP_C
};

static const struct {
	const char *name;
	int divisor;
	size_t capacity;
} group_models[KERNEL_GROUPS] = {
	[ACC] = { "acc", 1000, 2048 },	  [MAG] = { "mag", 1024000, 2048 },
	[GYRO] = { "gyro", 7506, 2048 },  [ALS] = { "als", 100, 16 },
	[PS] = { "ps", 100, 16 },	  [BARO] = { "baro", 100, 2048 },
	[STEP_C] = { "step_c", 1, 2048 },
};

static const struct kernel_model {
	const char *name;
	enum group group;
	int id;
	enum style style;
	double resting[3];
} models[KERNEL_SENSORS] = {
	{ "accelerometer", ACC, 0, STREAM, { 0, 0, 9.807 } },
	{ "magnetic_field", MAG, 1, STREAM, { 0, 22, -42 } },
	{ "gyroscope", GYRO, 3, STREAM },
	{ "light", ALS, 4, LIGHT, { 120 } },
	{ "pressure", BARO, 5, STREAM, { 1013.25 } },
	{ "proximity", PS, 7, PROXIMITY, { 5 } },
	{ "significant_motion", STEP_C, 16, DETECTOR },
	{ "step_detector", STEP_C, 17, DETECTOR },
	{ "step_counter", STEP_C, 18, COUNTER },
};

/* A full queue loses the newest record. */
static void enqueue(struct kernel_sensor *sensor, enum action action, int64_t time_ns,
		    int8_t status, const int32_t words[static 3])
{
	struct kernel_group *group = sensor->group;
	uint8_t *record = group->queue[(group->head + group->count) % KERNEL_QUEUE_RECORDS];

	if (group->count == group->capacity)
		return;
	memset(record, 0, KERNEL_RECORD_BYTES);
	memcpy(record, &time_ns, sizeof(time_ns));
	record[8] = sensor->model->group == STEP_C ? (uint8_t)sensor->model->id : 0;
	record[9] = (uint8_t)action;
	record[10] = (uint8_t)status;
	memcpy(record + 12, words, 3 * sizeof(words[0]));
	group->count++;
	sensor->kernel->readable(group);
}

static bool is_running(const struct kernel_sensor *sensor)
{
	return sensor->enabled && sensor->period_ns >= 0;
}

static void report_change(struct kernel_sensor *sensor)
{
	if (!is_running(sensor))
		return;
	if (sensor->model->style == LIGHT && !sensor->reported)
		enqueue(sensor, ACTION_DATA, 0, 0, (int32_t[3]){ sensor->words[0] + 1 });
	enqueue(sensor, ACTION_DATA, 0, 2, sensor->words);
	sensor->reported = true;
}

/* What the hub's FIFO has gathered so far. */
static void release_samples(struct kernel_sensor *sensor)
{
	int64_t now_ns = clock_now_ns();

	for (; sensor->next_ns <= now_ns; sensor->next_ns += sensor->period_ns)
		enqueue(sensor, ACTION_DATA, sensor->next_ns, 3, sensor->words);
}

static void tick(struct loop_timer *timer)
{
	struct kernel_sensor *sensor = container_of(timer, struct kernel_sensor, timer);

	release_samples(sensor);
	loop_timer_start_at(sensor->kernel->loop, timer, sensor->next_ns + sensor->latency_ns,
			    tick);
}

static void catch_up(struct kernel_sensor *sensor)
{
	if (loop_timer_active(&sensor->timer))
		release_samples(sensor);
}

static void start(struct kernel_sensor *sensor)
{
	enum style style = sensor->model->style;

	if (!is_running(sensor))
		return;
	if (style == STREAM && !loop_timer_active(&sensor->timer)) {
		sensor->next_ns = clock_now_ns() + sensor->period_ns;
		enqueue(sensor, ACTION_BIAS, 0, 0, (int32_t[3]){ 77, 77, 77 });
	}
	if (style == STREAM)
		tick(&sensor->timer);
	if (!sensor->reported && (style == LIGHT || style == PROXIMITY))
		report_change(sensor);
}

static struct kernel_sensor *find_by_id(struct kernel *kernel, const struct kernel_group *group,
					int id)
{
	for (struct kernel_sensor *sensor = kernel->sensors;
	     sensor < kernel->sensors + KERNEL_SENSORS; sensor++)
		if (sensor->group == group && (id < 0 || sensor->model->id == id))
			return sensor;
	return NULL;
}

static int write_active(struct kernel *kernel, struct kernel_group *group, const char *text)
{
	bool by_id = group == &kernel->groups[STEP_C] ||
		     (group == &kernel->groups[ALS] && kernel->has_hub);
	int id = -1, on = *text == '1';

	if (by_id ? sscanf(text, "%4d,%4d", &id, &on) < 1 : *text != '0' && *text != '1')
		return -EPERM;

	struct kernel_sensor *sensor = find_by_id(kernel, group, id);

	if (!sensor)
		return 0;
	sensor->enabled = on;
	start(sensor);
	if (!on) {
		loop_timer_stop(&sensor->timer);
		sensor->reported = false;
		sensor->period_ns = -1;
	}
	return 0;
}

static int write_batch(struct kernel *kernel, struct kernel_group *group, const char *text)
{
	int64_t period_ns, latency_ns;
	int id, flags;

	if (sscanf(text, "%4d,%4d,%17" SCNd64 ",%17" SCNd64, &id, &flags, &period_ns,
		   &latency_ns) != 4)
		return -EPERM;

	struct kernel_sensor *sensor = find_by_id(kernel, group, id);

	if (!sensor)
		return 0;
	catch_up(sensor);
	sensor->period_ns = MAX(period_ns / NS_PER_MS, 1) * NS_PER_MS;
	sensor->latency_ns = kernel->has_hub
				     ? CLAMP(latency_ns - sensor->period_ns, 0,
					     sensor->period_ns * (int64_t)group->capacity / 2)
				     : 0;
	start(sensor);
	return 0;
}

static int write_flush(struct kernel *kernel, struct kernel_group *group, const char *text)
{
	int64_t id;
	struct kernel_sensor *sensor =
		text_to_int(text, 0, 127, &id) ? NULL : find_by_id(kernel, group, (int)id);

	if (!sensor)
		return -EPERM;
	catch_up(sensor);
	enqueue(sensor, ACTION_FLUSH, 0, 0, (int32_t[3]){ 0 });
	return 0;
}

int kernel_write(struct kernel *kernel, struct kernel_group *group, const char *file,
		 const char *text)
{
	int error = -kernel->failure;

	if (!error && !strcmp(file, "active"))
		error = write_active(kernel, group, text);
	else if (!error && !strcmp(file, "batch"))
		error = write_batch(kernel, group, text);
	else if (!error)
		error = write_flush(kernel, group, text);
	/* The step counter's files answer success with no bytes written. */
	return error ?: group == &kernel->groups[STEP_C] ? 0 : (int)strlen(text);
}

int kernel_read(struct kernel *kernel, struct kernel_group *group, void *buffer, size_t size)
{
	size_t count = MIN(group->count, size / KERNEL_RECORD_BYTES);

	if (kernel->failure || size < KERNEL_RECORD_BYTES)
		return -(kernel->failure ?: EINVAL);
	for (size_t i = 0; i < count; i++)
		memcpy((uint8_t *)buffer + i * KERNEL_RECORD_BYTES,
		       group->queue[(group->head + i) % KERNEL_QUEUE_RECORDS], KERNEL_RECORD_BYTES);
	group->head = (group->head + count) % KERNEL_QUEUE_RECORDS;
	group->count -= count;
	return (int)(count * KERNEL_RECORD_BYTES);
}

/* The phone with a hub has no barometer, and a name that fills its entry. */
int kernel_read_list(const struct kernel *kernel, void *buffer, size_t size)
{
	static const char list[][16] = {
		"simulated-accel1", "simulated-gyro", "simulated-mag", "simulated-als",
		"simulated-ps",	    "NULL",	      "NULL",
	};

	if (!kernel->has_hub || size < sizeof(list))
		return -EINVAL;
	memcpy(buffer, list, sizeof(list));
	return sizeof(list);
}

struct kernel_sensor *kernel_find(struct kernel *kernel, const char *name)
{
	for (size_t i = 0; i < KERNEL_SENSORS; i++)
		if (!strcmp(models[i].name, name))
			return &kernel->sensors[i];
	return NULL;
}

void kernel_set(struct kernel_sensor *sensor, const double values[static 3])
{
	enum style style = sensor->model->style;
	int32_t before = sensor->words[0];

	catch_up(sensor);
	for (size_t i = 0; i < 3; i++) {
		double word = values[i] * (style == STREAM ? sensor->group->divisor : 1);

		sensor->words[i] = (int32_t)lround(CLAMP(word, -2e9, 2e9));
	}
	if (style == PROXIMITY)
		sensor->words[0] = values[0] > 0 ? 2 : 1;
	if (style == DETECTOR || (style != STREAM && sensor->words[0] != before))
		report_change(sensor);
}

void kernel_init(struct kernel *kernel)
{
	for (size_t i = 0; i < KERNEL_GROUPS; i++) {
		kernel->groups[i].name = group_models[i].name;
		kernel->groups[i].divisor = group_models[i].divisor;
		kernel->groups[i].capacity = group_models[i].capacity;
	}
	for (size_t i = 0; i < KERNEL_SENSORS; i++) {
		kernel->sensors[i] =
			(struct kernel_sensor){ &models[i], kernel,
						&kernel->groups[models[i].group], .period_ns = -1 };
		kernel_set(&kernel->sensors[i], models[i].resting);
	}
}
