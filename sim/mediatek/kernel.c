#include "sim/mediatek/kernel.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/log.h"
#include "base/text.h"

#define LIGHT 5
#define PROXIMITY 8
#define AKM_ST2 0x04 /* no overflow; a reserved bit that AK09918 sets */

static const struct {
	const char *name;
	int divisor, hub_divisor;
	size_t capacity;
	bool hub_always_has_it;
} group_models[KERNEL_GROUPS] = {
	{ "acc", 1000, 1000, 2048, true },
	{ "mag", 1024000, 100, 2048, true },
	{ "gyro", 7506, 7505747, 2048, true },
	{ "als", 100, 100, 16, true },
	{ "ps", 100, 100, 16, true },
	{ "baro", 100, 100, 2048, true },
	{ "hmdy", 1000, 1000, 16 },
	{ "step_c", 1, 1, 2048 },
	{ "situ", 1, 1, 16 },
	{ "fusion", 1, 1, 2048 },
};

static bool is(const struct kernel_group *group, const char *name)
{
	return !strcmp(group->name, name);
}

static bool is_shared(const struct kernel_group *group)
{
	return is(group, "step_c") || is(group, "situ") || is(group, "fusion");
}

static struct kernel_group *group_of(const struct mtk_sim_sensor *sensor)
{
	struct kernel_group *group = ((struct kernel *)sensor->phone->interface)->groups;

	while (!is(group, sensor->model->group))
		group++;
	return group;
}

/* A full queue loses the newest record. */
static void enqueue(struct mtk_sim_sensor *sensor, enum mtk_sim_action action, int64_t time_ns,
		    int8_t status, const int32_t words[static MTK_SIM_VALUES])
{
	struct kernel *kernel = sensor->phone->interface;
	struct kernel_group *group = group_of(sensor);
	uint8_t *record = group->queue[(group->head + group->count) % KERNEL_QUEUE_RECORDS];
	int id = sensor->model->type - 1;

	if (group->count == group->capacity)
		return;
	memset(record, 0, KERNEL_RECORD_BYTES);
	memcpy(record, &time_ns, sizeof(time_ns));
	record[8] = is_shared(group) || id > 50 ? (uint8_t)id : 0;
	record[9] = (uint8_t)action;
	record[10] = (uint8_t)status;
	memcpy(record + 12, words, MTK_SIM_VALUES * sizeof(words[0]));
	group->count++;
	kernel->readable(group);
}

static void emit(struct mtk_sim_sensor *sensor, enum mtk_sim_action action, int64_t time_ns,
		 const double values[static MTK_SIM_VALUES])
{
	const struct kernel_group *group = group_of(sensor);
	int akm_id = is(group, "mag") ? sensor->phone->kernel->akm_id : 0;
	bool is_whole = is(group, "als") || is(group, "ps"), is_data = action == MTK_SIM_DATA;
	int gain = is(group, "fusion") ? sensor->model->gain : is_whole ? 1 : group->divisor;
	int32_t words[MTK_SIM_VALUES];

	for (size_t i = 0; i < MTK_SIM_VALUES; i++)
		words[i] = akm_id ? mtk_sim_word(round(values[i] / (akm_id == 5 ? 0.6 : 0.15)), 100)
				  : mtk_sim_word(values[i], gain);
	if (is_data && sensor->model->type == PROXIMITY)
		words[0] = values[0] > 0 ? 2 : 1;
	if (is_data && sensor->model->type == LIGHT && !sensor->reported)
		enqueue(sensor, action, 0, 0, (int32_t[MTK_SIM_VALUES]){ words[0] + 1 });
	enqueue(sensor, action, time_ns,
		(int8_t)(!is_data  ? 0
			 : akm_id  ? AKM_ST2
			 : time_ns ? 3
				   : 2),
		words);
}

/* With a negative id, the first of the group. */
static struct mtk_sim_sensor *find_by_id(struct kernel *kernel, const struct kernel_group *group,
					 int id)
{
	for (struct mtk_sim_sensor *sensor = kernel->phone->sensors;
	     sensor < kernel->phone->sensors + MTK_SIM_SENSORS; sensor++)
		if (is(group, sensor->model->group) && (id < 0 || sensor->model->type == id + 1))
			return sensor;
	return NULL;
}

/* Only these two nodes know which of their sensors have a driver. */
static bool lacks_driver(const struct kernel_group *group, const struct mtk_sim_sensor *sensor)
{
	return (is(group, "situ") || is(group, "fusion")) && (!sensor || !sensor->present);
}

/* These three return a length, or 0 for the whole. */
static int write_active(struct kernel *kernel, struct kernel_group *group, const char *text)
{
	bool by_id = is_shared(group) || (is(group, "als") && kernel->phone->kernel->has_list);
	int id = -1, on = *text == '1';

	if (is(group, "situ") ? sscanf(text, "%4d : %4d", &id, &on) != 2
	    : by_id	      ? sscanf(text, "%4d,%4d", &id, &on) < 1
			      : *text != '0' && *text != '1')
		return -EPERM;

	struct mtk_sim_sensor *sensor = find_by_id(kernel, group, id);

	/* The real one returns what its sscanf has. */
	if (lacks_driver(group, sensor))
		return 2;
	if (sensor)
		mtk_sim_switch(sensor, on);
	return 0;
}

static int write_batch(struct kernel *kernel, struct kernel_group *group, const char *text)
{
	int64_t period_ns, latency_ns;
	int id, flags;

	if (sscanf(text, "%4d,%4d,%17" SCNd64 ",%17" SCNd64, &id, &flags, &period_ns,
		   &latency_ns) != 4)
		return -EPERM;

	struct mtk_sim_sensor *sensor = find_by_id(kernel, group, id);

	if (lacks_driver(group, sensor)) {
		loop_quit(kernel->phone->loop,
			  log_fail(-EFAULT, "the kernel crashes: %sbatch has no driver for %d",
				   group->name, id));
		return -EFAULT;
	}
	if (sensor)
		mtk_sim_batch(sensor, period_ns, latency_ns,
			      kernel->phone->kernel->has_hub ? (int64_t)group->capacity / 2 : 0);
	return 0;
}

static int write_flush(struct kernel *kernel, struct kernel_group *group, const char *text)
{
	int64_t id;
	struct mtk_sim_sensor *sensor =
		text_to_int(text, 0, 127, &id) ? NULL : find_by_id(kernel, group, (int)id);

	if (!sensor)
		return -EPERM;
	mtk_sim_flush(sensor);
	return 0;
}

int kernel_write(struct kernel *kernel, struct kernel_group *group, const char *file,
		 const char *text, size_t length)
{
	int result = 0;

	if (kernel->phone->failure || kernel->phone->is_starting)
		return -(kernel->phone->failure ?: EPERM);
	if (!strcmp(file, "active"))
		result = write_active(kernel, group, text);
	else if (!strcmp(file, "batch"))
		result = write_batch(kernel, group, text);
	else if (!strcmp(file, "flush"))
		result = write_flush(kernel, group, text);
	else
		mtk_sim_calibrate(find_by_id(kernel, group, -1), text, length);
	/* The step counter's files answer success with no bytes written. */
	return result ?: is(group, "step_c") ? 0 : (int)length;
}

int kernel_read(struct kernel *kernel, struct kernel_group *group, void *buffer, size_t size)
{
	size_t count = MIN(group->count, size / KERNEL_RECORD_BYTES);

	if (kernel->phone->failure || size < KERNEL_RECORD_BYTES)
		return -(kernel->phone->failure ?: EINVAL);
	for (size_t i = 0; i < count; i++)
		memcpy((uint8_t *)buffer + i * KERNEL_RECORD_BYTES,
		       group->queue[(group->head + i) % KERNEL_QUEUE_RECORDS], KERNEL_RECORD_BYTES);
	group->head = (group->head + count) % KERNEL_QUEUE_RECORDS;
	group->count -= count;
	return (int)(count * KERNEL_RECORD_BYTES);
}

/* The first name fills its entry. */
int kernel_read_list(struct kernel *kernel, void *buffer, size_t size)
{
	static const int types[] = { 1, 4, 2, 5, 8, 6, 72 };
	char list[][16] = { "simulated-accel1", "simulated-gyro", "simulated-mag", "simulated-als",
			    "simulated-ps",	"simulated-baro", "simulated-sar" };

	if (!kernel->phone->kernel->has_hub || kernel->phone->is_starting || size < sizeof(list))
		return -EINVAL;
	for (size_t i = 0; i < ARRAY_SIZE(types); i++)
		if (!mtk_sim_by_type(kernel->phone, types[i])->present)
			text_copy(list[i], sizeof(list[i]), "NULL");
	memcpy(buffer, list, sizeof(list));
	return sizeof(list);
}

static int fusion_divisor(struct kernel *kernel, int type)
{
	const struct mtk_sim_sensor *sensor = mtk_sim_by_type(kernel->phone, type);

	return sensor->present ? sensor->model->gain : 0;
}

size_t kernel_show(struct kernel *kernel, const struct kernel_group *group, const char *file,
		   char out[static 128])
{
	const struct mtk_sim_kernel *family = kernel->phone->kernel;

	memset(out, 0, 128);
	if (!strcmp(file, "libinfo")) {
		/* A hub names its chip too, although its values are in µT. */
		int32_t id = family->has_hub ? 0x0C : family->akm_id;

		text_copy(out, 64, id ? "akl" : "other");
		memcpy(out + 68, &id, sizeof(id));
		return 72;
	}
	if (!strcmp(file, "active") && is(group, "fusion"))
		text_format(out, 128, "0,0,0,%d,0,%d,0,0,0,0\n", fusion_divisor(kernel, 11),
			    fusion_divisor(kernel, 9));
	else
		text_format(out, 128, "%d\n", strcmp(file, "active") ? 0 : group->divisor);
	return strlen(out);
}

static bool has_sensor_in(const struct mtk_sim_phone *phone, const char *group)
{
	for (size_t i = 0; i < MTK_SIM_SENSORS; i++)
		if (phone->sensors[i].present && !strcmp(phone->sensors[i].model->group, group))
			return true;
	return false;
}

void kernel_init(struct kernel *kernel)
{
	const struct mtk_sim_kernel *family = kernel->phone->kernel;

	kernel->phone->emit = emit;
	kernel->phone->interface = kernel;
	for (size_t i = 0; i < KERNEL_GROUPS; i++) {
		if (!has_sensor_in(kernel->phone, group_models[i].name) &&
		    !(family->has_hub && group_models[i].hub_always_has_it))
			continue;

		struct kernel_group *group = &kernel->groups[kernel->group_count++];

		group->name = group_models[i].name;
		group->capacity = group_models[i].capacity;
		group->divisor = family->has_hub || (family->akm_id && is(group, "mag"))
					 ? group_models[i].hub_divisor
					 : group_models[i].divisor;
	}
}
