#include "sim/akm8976/controls.h"

#include <errno.h>
#include <string.h>

#include "base/hex.h"
#include "base/text.h"

/* Each gives a harmless value and sets `*bad` if the next word is not what it takes. */
static float next_number(struct control_request *request, double min, double max, bool *bad)
{
	double value = 0;

	*bad |= text_to_double(control_next_word(request), min, max, &value) < 0;
	return (float)value;
}

static int next_choice(struct control_request *request, const char *const *names, bool *bad)
{
	const char *word = control_next_word(request);

	for (int i = 0; names[i]; i++)
		if (!strcmp(word, names[i]))
			return i;
	*bad = true;
	return 0;
}

static struct driver *driver_of(struct control_request *request)
{
	return request->simulator;
}

static int set_client(struct control_request *request)
{
	static const char *const names[] = { "none", "compass", "pedometer", NULL };
	bool bad = false;
	int client = next_choice(request, names, &bad);

	if (bad)
		return -EINVAL;
	sim_akm_driver_set_state(driver_of(request), (enum akm_client)client);
	return 0;
}

/* A command that sets one member of the driver from one number. */
#define NUMBER_COMMAND(function, member, min, max)                          \
	static int function(struct control_request *request)                \
	{                                                                   \
		struct driver *driver = driver_of(request);                 \
		bool bad = false;                                           \
		float value = next_number(request, min, max, &bad);         \
		if (!bad)                                                   \
			driver->member = (__typeof__(driver->member))value; \
		return bad ? -EINVAL : 0;                                   \
	}

NUMBER_COMMAND(set_delay, delay_ms, INT16_MIN, INT16_MAX)
NUMBER_COMMAND(set_temperature, chip.celsius, -45, 105)
NUMBER_COMMAND(set_noise, chip.noise, 0, 100)
NUMBER_COMMAND(set_steps, chip.steps, 0, UINT16_MAX)
NUMBER_COMMAND(set_faults, i2c_faults, 0, 1e6)
NUMBER_COMMAND(set_silences, silences, 0, 1e6)

static int set_pose(struct control_request *request)
{
	struct sim_akm_chip *chip = &driver_of(request)->chip;
	bool bad = false;
	float heading = next_number(request, -360, 360, &bad);
	float elevation = next_number(request, -360, 360, &bad);
	float bank = next_number(request, -360, 360, &bad);

	if (bad)
		return -EINVAL;
	chip->heading = heading;
	chip->elevation = elevation;
	chip->bank = bank;
	chip->tumbling = false;
	return 0;
}

static int tumble(struct control_request *request)
{
	driver_of(request)->chip.tumbling = true;
	return 0;
}

static int set_magnet(struct control_request *request)
{
	struct sim_akm_chip *chip = &driver_of(request)->chip;
	bool bad = false;
	float field[3];

	for (int axis = 0; axis < 3; axis++)
		field[axis] = next_number(request, -1e4, 1e4, &bad);
	if (!bad)
		chip->magnets[chip->slider_closed] = vec3_load(field);
	return bad ? -EINVAL : 0;
}

static int set_slider(struct control_request *request)
{
	static const char *const names[] = { "open", "closed", NULL };
	bool bad = false;
	bool closed = next_choice(request, names, &bad);

	if (!bad)
		driver_of(request)->chip.slider_closed = closed;
	return bad ? -EINVAL : 0;
}

static int wedge(struct control_request *request)
{
	driver_of(request)->wedged = true;
	return 0;
}

static int set_eeprom(struct control_request *request)
{
	struct sim_akm_chip *chip = &driver_of(request)->chip;
	int64_t address;

	if (text_to_int(control_next_word(request), 0, UINT8_MAX, &address) < 0 ||
	    hex_decode_loose(request->arguments, chip->eeprom + address,
			     sizeof(chip->eeprom) - (size_t)address) <= 0)
		return -EINVAL;
	return 0;
}

static int add_frame(struct control_request *request)
{
	struct sim_akm_chip *chip = &driver_of(request)->chip;
	struct akm_frame frame = { 0 };

	if (chip->script_length == CHIP_SCRIPT_MAX)
		return -ENOSPC;
	if (hex_decode_loose(request->arguments, (uint8_t *)&frame, sizeof(frame)) <= 0)
		return -EINVAL;
	chip->script[chip->script_length++] = frame;
	return 0;
}

static const struct control_command commands[] = {
	{ "client", "none|compass|pedometer", set_client },
	{ "delay", "MS", set_delay },
	{ "pose", "HEADING ELEVATION BANK", set_pose },
	{ "tumble", NULL, tumble },
	{ "magnet", "X Y Z", set_magnet },
	{ "slider", "open|closed", set_slider },
	{ "temperature", "CELSIUS", set_temperature },
	{ "noise", "COUNTS", set_noise },
	{ "steps", "COUNT", set_steps },
	{ "fault", "TRANSFERS", set_faults },
	{ "silent", "MEASUREMENTS", set_silences },
	{ "wedge", NULL, wedge },
	{ "eeprom", "ADDRESS HEX", set_eeprom },
	{ "frame", "HEX", add_frame },
};

struct control *sim_akm_controls_open(struct loop *loop, const char *path, struct driver *driver)
{
	return control_open(loop, path, commands, ARRAY_SIZE(commands), driver);
}
