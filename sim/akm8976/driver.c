#include "sim/akm8976/driver.h"

#include <errno.h>
#include <linux/input.h>
#include <string.h>

#define TIMEOUTS_UNTIL_FAILED 10
#define REGISTER_MODE_2 0xE1
#define REGISTER_MODE_3 0xE2

static int run_init(struct driver *driver, uint8_t *data)
{
	driver->chip.registers[REGISTER_MODE_2] = 0xCF;
	driver->chip.registers[REGISTER_MODE_3] = 0x04;
	return 0;
}

static int run_reset(struct driver *driver, uint8_t *data)
{
	sim_akm_chip_reset(&driver->chip);
	driver->wedged = false;
	return 0;
}

static int run_write(struct driver *driver, uint8_t *data)
{
	if (data[0] < 2 || data[0] >= AKM_TRANSFER_SIZE)
		return -EINVAL;
	for (int i = 0; i < data[0] - 1; i++)
		driver->chip.registers[(uint8_t)(data[1] + i)] = data[2 + i];
	return 0;
}

static int run_read(struct driver *driver, uint8_t *data)
{
	uint8_t first = data[1];

	if (data[0] < 1 || data[0] >= AKM_TRANSFER_SIZE)
		return -EINVAL;
	for (int i = 0; i < data[0]; i++)
		data[1 + i] = sim_akm_chip_read(&driver->chip, (uint8_t)(first + i));
	return 0;
}

static int run_set_mode(struct driver *driver, uint8_t *data)
{
	int16_t mode;

	memcpy(&mode, data, sizeof(mode));
	if (mode >= AKM_MODE_PEDOMETER && mode <= AKM_MODE_POWER_DOWN) {
		driver->chip.mode = (enum akm_mode)mode;
		return 0;
	}
	if (mode != AKM_MODE_SINGLE && mode != AKM_MODE_SEQUENTIAL)
		return -EINVAL;
	driver->chip.mode = (enum akm_mode)mode;
	driver->has_frame = !driver->wedged && !driver->silences;
	driver->silences -= driver->silences > 0;
	if (driver->has_frame)
		sim_akm_chip_measure(&driver->chip, &driver->frame);
	return 0;
}

/* Where the kernel would wait ten seconds for a frame, this gives up at once. */
static int run_get_data(struct driver *driver, uint8_t *data)
{
	if (!driver->has_frame) {
		if (++driver->timeouts == TIMEOUTS_UNTIL_FAILED)
			sim_akm_driver_set_state(driver, AKM_CLIENT_FAILED);
		return -EPERM;
	}
	memcpy(data, &driver->frame, sizeof(driver->frame));
	driver->has_frame = false;
	driver->timeouts = 0;
	return 0;
}

static int run_get_count_and_rate(struct driver *driver, uint8_t *data)
{
	data[0] = driver->chip.mode == AKM_MODE_SEQUENTIAL ? 2 : 1;
	return 0;
}

static int run_reset_pedometer(struct driver *driver, uint8_t *data)
{
	driver->chip.steps = 0;
	return 0;
}

static int run_get_delay(struct driver *driver, uint8_t *data)
{
	memcpy(data, &driver->delay_ms, sizeof(driver->delay_ms));
	return 0;
}

static const struct operation {
	uint32_t request;
	const char *name;
	int (*run)(struct driver *driver, uint8_t *data); /* NULL: the trace is its only effect */
	bool uses_i2c;
	size_t item_size; /* of the argument, for the trace; 0 leaves it out */
} operations[] = {
	{ AKM_INIT, "INIT", run_init, true },
	{ AKM_WRITE, "WRITE", run_write, true, 1 },
	{ AKM_READ, "READ", run_read, true, 1 },
	{ AKM_RESET, "RESET", run_reset },
	{ AKM_SET_MODE, "SET_MODE", run_set_mode, true, 2 },
	{ AKM_GETDATA, "GETDATA", run_get_data, false, 1 },
	{ AKM_GET_NUMFRQ, "GET_NUMFRQ", run_get_count_and_rate, true, 1 },
	{ AKM_SET_PERST, "SET_PERST", run_reset_pedometer, true },
	{ AKM_SET_YPR, "SET_YPR", NULL, false, 2 },
	{ AKM_GET_OPEN_STATUS, "GET_OPEN_STATUS" },
	{ AKM_GET_CLOSE_STATUS, "GET_CLOSE_STATUS" },
	{ AKM_GET_CALI_DATA, "GET_CALI_DATA" },
	{ AKM_SET_STEP_CNT, "SET_STEP_CNT", NULL, false, 2 },
	{ AKM_GET_DELAY, "GET_DELAY", run_get_delay },
};

static void trace_argument(FILE *trace, const struct operation *operation, const uint8_t *data,
			   unsigned int direction)
{
	size_t size = _IOC_DIR(operation->request) & direction ? _IOC_SIZE(operation->request) : 0;

	fputc(',', trace);
	for (size_t at = 0; operation->item_size && at < size; at += operation->item_size) {
		int16_t value = data[at];

		if (operation->item_size == sizeof(value))
			memcpy(&value, data + at, sizeof(value));
		fprintf(trace, at ? " %d" : "%d", value);
	}
}

static int run_operation(struct driver *driver, const struct operation *operation, uint8_t *data)
{
	uint8_t given[AKM_FRAME_SIZE];
	int error = 0;

	memcpy(given, data, sizeof(given));
	if (operation->uses_i2c && driver->i2c_faults) {
		driver->i2c_faults--;
		error = -EIO;
	} else if (operation->run) {
		error = operation->run(driver, data);
	}
	if (driver->trace) {
		fputs(operation->name, driver->trace);
		trace_argument(driver->trace, operation, given, _IOC_WRITE);
		trace_argument(driver->trace, operation, data, error ? 0 : _IOC_READ);
		fprintf(driver->trace, ",%d\n", -error);
		fflush(driver->trace);
	}
	return error;
}

static int run_slider(const struct driver *driver, struct driver_call *call)
{
	if (_IOC_NR(call->request) == _IOC_NR(EVIOCGNAME(0)))
		memcpy(call->data, AKM_SLIDER_NAME, sizeof(AKM_SLIDER_NAME));
	else if (_IOC_NR(call->request) == _IOC_NR(EVIOCGSW(0)))
		memcpy(call->data, &(long){ driver->chip.slider_closed }, sizeof(long));
	else
		return -EINVAL;
	return 0;
}

static bool must_wait(const struct driver *driver, const struct driver_call *call)
{
	return call->request == AKM_GET_OPEN_STATUS ? driver->state == AKM_CLIENT_NONE
						    : driver->state > AKM_CLIENT_NONE;
}

/* A signal makes a waiting call succeed, as in the kernel. */
void sim_akm_driver_interrupt(struct driver *driver, struct driver_call *call)
{
	list_remove(&call->link);
	memcpy(call->data, &(int32_t){ driver->state }, sizeof(int32_t));
	call->finish(call, 0);
}

void sim_akm_driver_set_state(struct driver *driver, enum akm_client state)
{
	struct driver_call *call;

	driver->state = state;
	list_for_each_safe(call, &driver->waiting, link)
		if (!must_wait(driver, call))
			sim_akm_driver_interrupt(driver, call);
}

void sim_akm_driver_call(struct driver *driver, struct driver_call *call)
{
	int error = _IOC_TYPE(call->request) == 'E' ? run_slider(driver, call) : -ENOTTY;

	for (size_t i = 0; i < ARRAY_SIZE(operations); i++)
		if (operations[i].request == call->request)
			error = run_operation(driver, &operations[i], call->data);
	if (call->request != AKM_GET_OPEN_STATUS && call->request != AKM_GET_CLOSE_STATUS)
		call->finish(call, error);
	else if (must_wait(driver, call))
		list_append(&driver->waiting, &call->link);
	else
		sim_akm_driver_interrupt(driver, call);
}

void sim_akm_driver_init(struct driver *driver, FILE *trace)
{
	*driver = (struct driver){ .trace = trace };
	sim_akm_chip_init(&driver->chip);
	list_init(&driver->waiting);
	if (trace)
		fputs("ioctl,in,out,errno\n", trace);
}
