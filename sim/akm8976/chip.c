#include "sim/akm8976/chip.h"

#include <string.h>

#define REFERENCE_TEMPERATURE 136

/* Central Europe's, in µT: east, north and up. */
static const struct vec3 earth_field = { 0, 20, -44 };

/* From AKM_EEPROM_FIELD_TRIM on. */
static const uint8_t factory_trim[] = {
	0x35, 0xB8, 0x6A, 0x4F, 0xB1, 0xD2, 0x85, 0x02, 0x0C, 0x47, 0xB9, 0x04,
};

/* How far the accelerometer is from where the factory's DAC codes put it, in 1/16 count. */
static const float accelerometer_error[] = { 150, -90, 40 };

void sim_akm_chip_reset(struct sim_akm_chip *chip)
{
	memset(chip->registers, 0, sizeof(chip->registers));
	chip->mode = AKM_MODE_POWER_DOWN;
	chip->steps = 0;
}

void sim_akm_chip_init(struct sim_akm_chip *chip)
{
	*chip = (struct sim_akm_chip){ .celsius = 25, .slider_closed = true };
	chip->eeprom[AKM_EEPROM_REVISION] = 0x40;
	memcpy(chip->eeprom + AKM_EEPROM_FIELD_TRIM, factory_trim, sizeof(factory_trim));
	sim_akm_chip_reset(chip);
}

uint8_t sim_akm_chip_read(const struct sim_akm_chip *chip, uint8_t address)
{
	if (chip->mode == AKM_MODE_EEPROM)
		return chip->eeprom[address];
	if (address == AKM_STEPS || address == AKM_STEPS + 1)
		return (uint8_t)(chip->steps >> 8 * (address - AKM_STEPS));
	return chip->registers[address];
}

static void rotate(float *first, float *second, float degrees)
{
	float cosine = cosf(RADIANS(degrees)), sine = sinf(RADIANS(degrees)), old = *first;

	*first = cosine * old - sine * *second;
	*second = sine * old + cosine * *second;
}

/* From the world's axes to Android's. */
static struct vec3 as_phone_sees(const struct sim_akm_chip *chip, struct vec3 v)
{
	rotate(&v.x, &v.y, chip->heading);
	rotate(&v.z, &v.y, chip->elevation);
	rotate(&v.x, &v.z, chip->bank);
	return v;
}

static float dac(uint8_t code)
{
	return (float)(code & 0x80 ? -(code & 0x7F) : code);
}

static uint8_t digitise(struct sim_akm_chip *chip, float sixteenths, uint8_t dac_code)
{
	float noise = chip->noise * (float)random_normal(&chip->random);
	float sample = roundf(128 + sixteenths / 16 - 16 * dac(dac_code) + noise);

	return (uint8_t)CLAMP(sample, 0, 255);
}

static uint8_t sample_field(struct sim_akm_chip *chip, int axis, float microtesla)
{
	float sensitivity =
		782 + 34.f / 15 * (float)(chip->eeprom[AKM_EEPROM_FIELD_TRIM + axis] >> 4);

	return digitise(chip, 16 * microtesla * sensitivity / 800,
			chip->registers[AKM_FIELD_DAC + axis]);
}

static uint8_t sample_acceleration(struct sim_akm_chip *chip, int axis, float g,
				   uint8_t temperature)
{
	const uint8_t *eeprom = chip->eeprom + axis;
	uint8_t drift = eeprom[AKM_EEPROM_ACCEL_DRIFT];
	float cooler = (float)(temperature - REFERENCE_TEMPERATURE);
	float per_g = (float)(704 + 4 * (eeprom[AKM_EEPROM_ACCEL_TRIM] >> 5)) *
		      (1 + (float)(16384 - 3932 * (drift >> 6)) * cooler * 0x1p-23f);
	float slope = (float)(drift & 0x20 ? (drift & 0x3F) - 64 : drift & 0x3F);
	float bias = 256 * dac(eeprom[AKM_EEPROM_ACCEL_DAC]) + accelerometer_error[axis] -
		     4.f / 7 * slope * cooler;

	return digitise(chip, g * per_g + bias, chip->registers[AKM_ACCEL_DAC + axis]);
}

static void tumble(struct sim_akm_chip *chip)
{
	chip->heading = fmodf(chip->heading + 7.3f, 360);
	chip->elevation = fmodf(chip->elevation + 4.1f, 360);
	chip->bank = fmodf(chip->bank + 11.9f, 360);
}

void sim_akm_chip_measure(struct sim_akm_chip *chip, struct akm_frame *frame)
{
	if (chip->script_length) {
		*frame = chip->script[0];
		memmove(chip->script, chip->script + 1, --chip->script_length * sizeof(*frame));
		return;
	}
	if (chip->tumbling)
		tumble(chip);

	struct vec3 up = as_phone_sees(chip, vec3(0, 0, 1));
	struct vec3 earth = as_phone_sees(chip, earth_field);
	struct vec3 magnet = chip->magnets[chip->slider_closed];
	const float field[] = { magnet.x - earth.x, magnet.y - earth.y, magnet.z + earth.z };
	const float gravity[] = { -up.x, -up.z, up.y };

	*frame = (struct akm_frame){
		.temperature = (uint8_t)floorf(128 - (float)(chip->celsius - 30) * 8 / 5),
	};
	for (int axis = 0; axis < 3; axis++) {
		frame->field[axis] = sample_field(chip, axis, field[axis]);
		frame->acceleration[axis] =
			sample_acceleration(chip, axis, gravity[axis], frame->temperature);
	}
}
