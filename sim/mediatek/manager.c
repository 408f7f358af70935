#include "sim/mediatek/manager.h"

#include <errno.h>
#include <linux/ioctl.h>
#include <string.h>

#include "base/text.h"

#define PROXIMITY 8
#define LAST_TYPE 90
#define VENDOR "simulated"

static bool is_old(const struct hf_sim *manager)
{
	return manager->phone->kernel->record_bytes == 36;
}

static struct hf_sim_request *request_of(struct hf_sim_opener *opener,
					 const struct mtk_sim_sensor *sensor)
{
	return &opener->requests[sensor - sensor->phone->sensors];
}

static struct mtk_sim_sensor *find_present(struct hf_sim *manager, int type)
{
	struct mtk_sim_sensor *sensor = mtk_sim_by_type(manager->phone, type);

	return sensor && sensor->present && !manager->phone->is_starting ? sensor : NULL;
}

static bool takes(struct hf_sim_request *request, enum mtk_sim_action action, int64_t time_ns)
{
	if (action == MTK_SIM_FLUSH && request->flushes)
		return request->flushes--;
	if (action == MTK_SIM_BIAS)
		return request->wants_bias;
	return action == MTK_SIM_DATA && request->enabled && time_ns >= request->since_ns;
}

static void emit(struct mtk_sim_sensor *sensor, enum mtk_sim_action action, int64_t time_ns,
		 const double values[static MTK_SIM_VALUES])
{
	struct hf_sim *manager = sensor->phone->interface;
	uint8_t record[HF_SIM_RECORD_MAX] = { [8] = (uint8_t)sensor->model->type,
					      3,
					      (uint8_t)action };
	bool has_bias = sensor->model->type == 2 || sensor->model->type == 4;
	int32_t words[6] = { 0 };

	if (action == MTK_SIM_BIAS && sensor->phone->kernel->bias_in_data)
		return;
	for (size_t i = 0; i < MTK_SIM_VALUES; i++)
		words[i] = mtk_sim_word(values[i], sensor->model->gain);
	for (size_t i = 0; i < 3 && has_bias && sensor->phone->kernel->bias_in_data; i++)
		words[3 + i] = mtk_sim_word(sensor->bias[i], sensor->model->gain);
	if (sensor->model->type == PROXIMITY)
		words[0] = values[0] > 0;
	time_ns = time_ns ?: clock_now_ns();
	memcpy(record, &time_ns, sizeof(time_ns));
	memcpy(record + 12, words, sizeof(words));

	for (struct hf_sim_opener *opener = manager->openers;
	     opener < manager->openers + HF_SIM_OPENERS; opener++) {
		if (!takes(request_of(opener, sensor), action, time_ns) ||
		    opener->count == HF_SIM_QUEUE_RECORDS)
			continue;
		memcpy(opener->queue[(opener->head + opener->count++) % HF_SIM_QUEUE_RECORDS],
		       record, sizeof(record));
		manager->readable(opener);
	}
}

void hf_sim_init(struct hf_sim *manager)
{
	manager->phone->emit = emit;
	manager->phone->interface = manager;
}

struct hf_sim_opener *hf_sim_open(struct hf_sim *manager)
{
	for (size_t i = 0; i < HF_SIM_OPENERS; i++) {
		if (!manager->openers[i].is_open) {
			manager->openers[i].is_open = true;
			return &manager->openers[i];
		}
	}
	return NULL;
}

int hf_sim_read(struct hf_sim *manager, struct hf_sim_opener *opener, uint8_t *out, size_t size)
{
	size_t bytes = manager->phone->kernel->record_bytes;
	size_t count = MIN(opener->count, size / bytes);

	if (manager->phone->failure || size < bytes)
		return -(manager->phone->failure ?: EINVAL);
	for (size_t i = 0; i < count; i++)
		memcpy(out + i * bytes, opener->queue[(opener->head + i) % HF_SIM_QUEUE_RECORDS],
		       bytes);
	opener->head = (opener->head + count) % HF_SIM_QUEUE_RECORDS;
	opener->count -= count;
	return (int)(count * bytes);
}

/* The hub gets the shortest period and latency of all openers. */
static void drive(struct hf_sim *manager, struct mtk_sim_sensor *sensor)
{
	int64_t period_ns = INT64_MAX, latency_ns = INT64_MAX;
	bool on = false;

	for (size_t i = 0; i < HF_SIM_OPENERS; i++) {
		const struct hf_sim_request *request = request_of(&manager->openers[i], sensor);

		if (!request->enabled)
			continue;
		on = true;
		period_ns = MIN(period_ns, request->period_ns);
		latency_ns = MIN(latency_ns, request->latency_ns);
	}
	if (on)
		mtk_sim_batch(sensor, period_ns, latency_ns, HF_SIM_QUEUE_RECORDS / 2);
	mtk_sim_switch(sensor, on);
}

int hf_sim_write(struct hf_sim *manager, struct hf_sim_opener *opener, const uint8_t *command,
		 size_t size)
{
	if (size != manager->phone->kernel->command_bytes)
		return -EINVAL;

	struct mtk_sim_sensor *sensor = find_present(manager, command[0]);
	const uint8_t *times = command + (is_old(manager) ? 2 : 4);

	if (!sensor || manager->phone->failure)
		return -(manager->phone->failure ?: EINVAL);

	struct hf_sim_request *request = request_of(opener, sensor);

	switch (command[1] & 0x0F) {
	case 0:
		if (request->enabled) {
			request->enabled = false;
			drive(manager, sensor);
		}
		return 0;
	case 1:
		if (!is_old(manager) && command[2] != 16)
			return -EINVAL;
		if (!request->enabled)
			request->since_ns = clock_now_ns();
		request->enabled = true;
		memcpy(&request->period_ns, times, 8);
		memcpy(&request->latency_ns, times + 8, 8);
		drive(manager, sensor);
		return 0;
	case 2:
		request->flushes++;
		mtk_sim_flush(sensor);
		return 0;
	case 4:
		mtk_sim_calibrate(sensor, is_old(manager) ? command + 18 : command + 4,
				  is_old(manager) ? 48 : command[2]);
		return 0;
	default:
		return -EINVAL;
	}
}

static void describe(const struct mtk_sim_sensor *sensor, uint8_t *payload)
{
	size_t name_bytes = sensor->phone->kernel->name_bytes;

	payload[0] = (uint8_t)sensor->model->type;
	memcpy(payload + 4, &sensor->model->gain, 4);
	text_format((char *)payload + 8, name_bytes, "sim_%s", sensor->model->name);
	text_copy((char *)payload + 8 + name_bytes, 16, VENDOR);
}

int hf_sim_ioctl(struct hf_sim *manager, struct hf_sim_opener *opener, uint32_t request,
		 uint8_t *argument)
{
	size_t size = manager->phone->kernel->argument_bytes;
	unsigned int number = _IOC_NR(request);
	unsigned int direction = number >= 2 && number <= 5 ? _IOC_WRITE : _IOC_READ | _IOC_WRITE;

	if (!size)
		return -ENOTTY;
	if (request != _IOC(direction, 'a', number, size) || argument[0] > LAST_TYPE)
		return -EINVAL;

	struct mtk_sim_sensor *sensor = find_present(manager, argument[0]);
	uint8_t *payload = argument + (is_old(manager) ? 1 : 4);

	if (number == 1)
		payload[0] = sensor != NULL;
	else if (number == 2 && sensor)
		request_of(opener, sensor)->wants_bias = payload[0];
	else if (number == 6 && sensor)
		describe(sensor, payload);
	/* The old generation's request 8 is another, whose answer must not count. */
	else if (number == 8)
		payload[0] = !is_old(manager) && !manager->phone->is_starting;
	else if (number < 2 || number > 5)
		return -EINVAL;
	return 0;
}

void hf_sim_print(const struct hf_sim *manager, FILE *out)
{
	fputs("Manager List:\n1. manager:[0,0]\n", out);
	for (size_t i = 0; i < MTK_SIM_SENSORS; i++) {
		const struct mtk_sim_model *model = manager->phone->sensors[i].model;

		if (manager->phone->sensors[i].present)
			fprintf(out, "  (%zu) type:%d info:[%d,sim_%.11s," VENDOR "]\n", i + 1,
				model->type, model->gain, model->name);
	}
}
