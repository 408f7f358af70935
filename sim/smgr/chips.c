/*
 * The sensors and what they measure. Ids, the rates of the accelerometer and of light and
 * proximity, and the size of the hard iron are a Fairphone 3's. The rest is made up.
 */
#include "sim/smgr/phone.h"

#define MOTION_RATES                                  \
	{                                             \
		10, 15, 20, 25, 40, 50, 100, 125, 200 \
	}
#define OPTICAL_RATES                    \
	{                                \
		1, 5, 10, 20, 30, 40, 50 \
	}
#define LIGHT_COUNTS_PER_LUX (30.0 / 11)

/* clang-format off */
const struct sim_smgr_chip sim_smgr_chips[SIM_SMGR_CHIPS] = {
	[SIM_SMGR_ACCEL] = { "accel", "ACCEL", 0x00, 0, "Simulated accelerometer", "Handset",
		50, 180, 78.4532, 0.0024, MOTION_RATES },
	[SIM_SMGR_ACCEL_TEMPERATURE] = { "accel_temperature", "ACCEL", 0x00, 1,
		"Simulated accelerometer's temperature", "Handset", 5, 180, 85, 0.002, { 1, 5 } },
	[SIM_SMGR_GYRO] = { "gyro", "GYRO", 0x0A, 0, "Simulated gyroscope", "Handset",
		200, 900, 34.9066, 0.001, MOTION_RATES },
	[SIM_SMGR_GYRO_TEMPERATURE] = { "gyro_temperature", "GYRO", 0x0A, 1,
		"Simulated gyroscope's temperature", "Handset", 5, 900, 85, 0.002, { 1, 5 } },
	[SIM_SMGR_MAG] = { "mag", "MAG", 0x14, 0, "Simulated magnetometer", "Handset",
		50, 1100, 49.12, 0.0015, { 10, 20, 50 } },
	[SIM_SMGR_PRESSURE] = { "pressure", "PRESSURE", 0x1E, 0, "Simulated barometer", "Handset",
		25, 4, 1100, 0.01, .optional = true },
	[SIM_SMGR_PROXIMITY] = { "proximity", "PROX_LIGHT", 0x28, 0, "Simulated proximity sensor",
		"Handset", 50, 100, 0.05, 0.001, OPTICAL_RATES, .on_change = true },
	[SIM_SMGR_LIGHT] = { "light", "PROX_LIGHT", 0x28, 1, "Simulated light sensor", "Handset",
		50, 90, 30000, 0.01, OPTICAL_RATES, .on_change = true },
	[SIM_SMGR_HALL] = { "hall", "HALL_EFFECT", 0x50, 0, "Simulated Hall switch", "Handset",
		1, 3, 1, 1, .on_change = true, .optional = true },
};
/* clang-format on */

/* In Android's axes and units. */
static const double gyro_bias[3] = { 0.006, -0.004, 0.003 }, hard_iron[3] = { 70, -55, 80 };

int sim_smgr_chip_named(const char *word)
{
	for (int i = 0; i < SIM_SMGR_CHIPS; i++)
		if (!strcmp(sim_smgr_chips[i].word, word))
			return i;
	return -1;
}

static int32_t to_fixed(double value)
{
	return (int32_t)(uint32_t)llround(value * SMGR_ONE);
}

static void measure_vector(struct sim_smgr_phone *phone, const double truth[static 3],
			   const double error[static 3], double noise, double unit,
			   int32_t sample[static 3])
{
	double android[3];

	for (int i = 0; i < 3; i++)
		android[i] = (truth[i] + error[i] + noise * random_normal(&phone->random)) / unit;
	sample[0] = to_fixed(android[1]);  /* to the top edge */
	sample[1] = to_fixed(android[0]);  /* to the right */
	sample[2] = to_fixed(-android[2]); /* into the screen */
}

void sim_smgr_measure(struct sim_smgr_phone *phone, const struct sim_smgr_chip *chip,
		      int64_t time_ns, int32_t sample[static 3])
{
	struct movement_state state = movement_at(&phone->movement, time_ns - phone->start_ns);
	ptrdiff_t index = chip - sim_smgr_chips;

	memcpy(sample, phone->forced[index], sizeof(phone->forced[0]));
	if (phone->is_forced[index])
		return;
	switch (index) {
	case SIM_SMGR_ACCEL:
		measure_vector(phone, state.gravity, state.acceleration, 0.01, 1, sample);
		break;
	case SIM_SMGR_GYRO:
		measure_vector(phone, state.angular_rate, gyro_bias, 0.001, 1, sample);
		break;
	case SIM_SMGR_MAG:
		measure_vector(phone, state.field, hard_iron, 0.3, 100, sample);
		break;
	case SIM_SMGR_PRESSURE:
		sample[0] = to_fixed(phone->pressure_hpa);
		break;
	case SIM_SMGR_PROXIMITY:
		sample[0] = phone->proximity_count >= sim_smgr_near_level(phone) ? SMGR_ONE : 0;
		sample[1] = (int32_t)phone->proximity_count;
		break;
	case SIM_SMGR_LIGHT:
		sample[0] = to_fixed(phone->lux);
		sample[1] = (int32_t)lround(phone->lux * LIGHT_COUNTS_PER_LUX);
		break;
	case SIM_SMGR_HALL:
		break;
	default:
		sample[0] = to_fixed(phone->temperature_c);
	}
}
