/* The phone's sensors, and what each of them reads. */
#include "sim/ssc/phone.h"

/* Firmware tags each float, where nanopb would pack them. */
static void encode_sample(struct writer *out, const float *values, size_t count, uint8_t accuracy)
{
	for (size_t i = 0; i < count; i++) {
		uint32_t bits;

		memcpy(&bits, &values[i], sizeof(bits));
		writer_u8(out, SSC_KEY(SSC_SAMPLE_VALUE_TAG, PB_WT_32BIT));
		writer_le32(out, bits);
	}
	writer_u8(out, SSC_KEY(SSC_SAMPLE_ACCURACY_TAG, PB_WT_VARINT));
	writer_u8(out, accuracy);
}

static void encode_light(struct writer *out, const float *values, size_t count, uint8_t accuracy)
{
	encode_sample(out, (float[]){ values[0], roundf(values[0] * 1.7f) }, 2, accuracy);
}

static void encode_proximity(struct writer *out, const float *values, size_t count,
			     uint8_t accuracy)
{
	bool near = values[0] != 0;

	ssc_encode(out, SSC_PROXIMITY_FIELDS,
		   &(struct ssc_proximity){ near, true, near ? 85 : 36, true, accuracy });
}

static void encode_hall(struct writer *out, const float *values, size_t count, uint8_t accuracy)
{
	ssc_encode(out, SSC_HALL_FIELDS, &(struct ssc_hall){ values[0] != 0, true, accuracy });
}

static void encode_sar(struct writer *out, const float *values, size_t count, uint8_t accuracy)
{
	ssc_encode(out, SSC_SAR_FIELDS,
		   &(struct ssc_sar){ values[0] != 0, ssc_bytes_of(""), true, accuracy });
}

static void encode_number(struct writer *out, const float *values, size_t count, uint8_t accuracy)
{
	ssc_encode(out, SSC_NUMBER_FIELDS, &(struct ssc_number){ llroundf(values[0]) });
}

static void encode_bias(struct writer *out, const float *values, size_t count, uint8_t accuracy)
{
	ssc_encode(out, SSC_CALIBRATION_FIELDS,
		   &(struct ssc_calibration){
			   3, { values[0], values[1], values[2] }, .accuracy = accuracy });
}

static void encode_nothing(struct writer *out, const float *values, size_t count, uint8_t accuracy)
{
}

#define STREAMED(source) SSC_STREAM_CONTINUOUS, SOURCE_##source, SSC_EVENT_SAMPLE, encode_sample
#define CHANGING(source, event, format) \
	SSC_STREAM_ON_CHANGE, SOURCE_##source, event, encode_##format
#define LEVELS(...) .level_count = ARRAY_SIZE(((float[]){ __VA_ARGS__ })), .levels = { __VA_ARGS__ }

/* A sensor's SUID follows from its row, so new rows go last. */
/* clang-format off */
const struct model models[] = {
	{ "registry", "registry", "Qualcomm", SSC_STREAM_ONE_SHOT, SOURCE_NONE },
	{ "accel", "lsm6dsm", "STMicro", STREAMED(ACCELEROMETER),
	  400, { -78.4532f, 78.4532f }, 0.0023942f, 0.012f, 150 },
	{ "gyro", "lsm6dsm", "STMicro", STREAMED(GYROSCOPE),
	  400, { -34.9066f, 34.9066f }, 0.0012217f, 0.001f, 550 },
	{ "mag", "ak0991x", "akm", STREAMED(MAGNETOMETER),
	  100, { -4912, 4912 }, 0.15f, 0.25f, 1100 },
	{ "ambient_light", "tmd2725", "ams AG", CHANGING(LEVEL, SSC_EVENT_SAMPLE, light),
	  10, { 0, 65535 }, 0.1f, 0, 245, LEVELS(320) },
	{ "proximity", "tmd2725", "ams AG", CHANGING(LEVEL, 769, proximity),
	  10, { 0, 5 }, 1, 0, 130, LEVELS(0) },
	{ "rotv", "rotation vector", "Qualcomm", STREAMED(ROTATION), 200, { -1, 1 }, 6e-8f, 0, 1800 },
	{ "game_rv", "game rotation vector", "Qualcomm", STREAMED(GAME_ROTATION),
	  200, { -1, 1 }, 6e-8f, 0, 700 },
	{ "geomag_rv", "geomagnetic rotation vector", "Qualcomm", STREAMED(ROTATION),
	  100, { -1, 1 }, 6e-8f, 0, 1250 },
	{ "gravity", "gravity", "Qualcomm", STREAMED(GRAVITY),
	  200, { -78.4532f, 78.4532f }, 0.0023942f, 0, 700 },
	{ "gyro_cal", "gyroscope calibration", "Qualcomm",
	  CHANGING(BIAS, SSC_EVENT_CALIBRATION, bias), LEVELS(0.012f, -0.008f, 0.005f) },
	{ "mag_cal", "magnetometer calibration", "Qualcomm",
	  CHANGING(BIAS, SSC_EVENT_CALIBRATION, bias), LEVELS(31, -18, 44) },
	{ "pressure", "bmp285", "Bosch", STREAMED(LEVEL),
	  25, { 300, 1100 }, 0.01f, 0.02f, 4, LEVELS(1013.25f) },
	{ "sensor_temperature", "lsm6dsm", "STMicro", STREAMED(LEVEL),
	  5, { -40, 85 }, 0.0039f, 0.02f, 240, LEVELS(31.5f) },
	{ "hall", "bu52053nvx", "ROHM", CHANGING(LEVEL, 770, hall), 0, { 0, 1 }, 1, 0, 5, LEVELS(0) },
	{ "sar", "sx9310", "Semtech", CHANGING(LEVEL, 769, sar), 0, { 0, 1 }, 1, 0, 30, LEVELS(0) },
	{ "rgb", "tmd3725", "ams AG", CHANGING(LEVEL, SSC_EVENT_SAMPLE, sample),
	  100, { 0, 65535 }, 0.1f, 0, 80, LEVELS(120, 140, 90) },
	{ "device_orient", "device orientation", "Qualcomm", CHANGING(ORIENTATION, 776, number),
	  0, { 0, 3 }, 1, 0, 25 },
	{ "amd", "absolute motion", "Qualcomm", CHANGING(MOVING, 772, number), 0, { 0, 2 }, 1, 0, 25 },
	{ "sig_motion", "significant motion", "Qualcomm", SSC_STREAM_ONE_SHOT, SOURCE_TRIGGER, 772,
	  encode_nothing, 0, { 0, 1 }, 1, 0, 25 },
	{ "tilt", "tilt", "Qualcomm", CHANGING(TRIGGER, 774, nothing), 0, { 0, 1 }, 1, 0, 25 },
	{ "pedometer", "pedometer", "Qualcomm", CHANGING(LEVEL, 1028, number),
	  0, { 0, 4294967296.0f }, 1, 0, 150, LEVELS(0) },
	{ "ambient_temperature", "shtw2", "Sensirion", CHANGING(LEVEL, SSC_EVENT_SAMPLE, sample),
	  1, { -30, 100 }, 0.01f, 0, 5, LEVELS(21), .optional = true },
	{ "humidity", "shtw2", "Sensirion", CHANGING(LEVEL, SSC_EVENT_SAMPLE, sample),
	  1, { 0, 100 }, 0.01f, 0, 5, LEVELS(45), .optional = true },
};
/* clang-format on */

struct sim_ssc_chip *chip_find(struct sim_ssc_phone *phone, const char *data_type)
{
	for (size_t i = 0; i < MODEL_COUNT; i++)
		if (!strcmp(models[i].data_type, data_type))
			return &phone->chips[i];
	return NULL;
}

/* No driver starts before the registry, which is the first row. */
bool chip_is_present(const struct sim_ssc_phone *phone, const struct sim_ssc_chip *chip)
{
	return chip->fitted && !chip->hidden && !phone->chips[0].hidden;
}

int chip_channel(const struct sim_ssc_phone *phone, const struct sim_ssc_chip *chip)
{
	int channel = (int)chip->model->source - SOURCE_ACCELEROMETER;

	return phone->playback.count && channel >= 0 && channel < RECORDING_CHANNELS ? channel : -1;
}

static size_t store(float *values, const double *vector, size_t count)
{
	for (size_t i = 0; i < count; i++)
		values[i] = (float)vector[i];
	return count;
}

static size_t store_biased(float *values, const double vector[3],
			   const struct sim_ssc_chip *calibration)
{
	for (size_t i = 0; i < 3; i++)
		values[i] = (float)vector[i] + (calibration->fitted ? calibration->levels[i] : 0);
	return 3;
}

/* 1 upright, 2 x up, 3 upside down, 4 x down, as on SDM845. A phone that lies flat has none. */
static size_t store_orientation(float *values, const double gravity[3])
{
	double x = gravity[0], y = gravity[1];

	values[0] = fabs(y) >= fabs(x) ? (y > 0 ? 1 : 3) : (x > 0 ? 2 : 4);
	return hypot(x, y) > MOVEMENT_GRAVITY / 2;
}

static void turn_vector(struct quat turn, double vector[3])
{
	struct vec3 turned =
		quat_rotate(turn, vec3((float)vector[0], (float)vector[1], (float)vector[2]));

	for (int i = 0; i < 3; i++)
		vector[i] = vec3_component(turned, i);
}

static size_t store_quaternion(float *values, struct quat q)
{
	return store(values, (double[]){ q.x, q.y, q.z, q.w }, 4);
}

/* The movement as the core sees it: its accelerometer and gyroscope may lie askew. */
static struct movement_state sense_movement(const struct sim_ssc_phone *phone, int64_t time_ns)
{
	struct movement_state state = movement_at(&phone->movement, time_ns - phone->start_ns);

	if (phone->is_askew) {
		struct quat to_chip = quat_inverse(phone->board->mounting);

		turn_vector(to_chip, state.gravity);
		turn_vector(to_chip, state.acceleration);
		turn_vector(to_chip, state.angular_rate);
	}
	return state;
}

/* A core fuses what it is given, and so gets north wrong with a chip askew or unknown iron. */
static size_t store_rotation(float *values, struct sim_ssc_phone *phone,
			     const struct movement_state *state)
{
	float up[3], field[3];

	if (!phone->is_askew && phone->compass_accuracy)
		return store(values, state->rotation, 4);
	store(up, state->gravity, 3);
	if (phone->compass_accuracy)
		store(field, state->field, 3);
	else
		store_biased(field, state->field, chip_find(phone, "mag_cal"));
	return store_quaternion(values, quat_from_up_and_field(vec3_load(up), vec3_load(field)));
}

static size_t store_game_rotation(float *values, const struct sim_ssc_phone *phone,
				  const struct movement_state *state)
{
	store(values, state->rotation, 4);
	if (!phone->is_askew)
		return 4;
	return store_quaternion(
		values, quat_multiply((struct quat){ values[3], values[0], values[1], values[2] },
				      phone->board->mounting));
}

static size_t read_motion(struct sim_ssc_phone *phone, enum sim_ssc_source source, int64_t time_ns,
			  float *values)
{
	struct movement_state state = sense_movement(phone, time_ns);

	switch (source) {
	case SOURCE_ACCELEROMETER:
		for (size_t i = 0; i < 3; i++)
			values[i] = (float)(state.gravity[i] + state.acceleration[i]);
		return 3;
	case SOURCE_GYROSCOPE:
		return store_biased(values, state.angular_rate, chip_find(phone, "gyro_cal"));
	case SOURCE_MAGNETOMETER:
		return store_biased(values, state.field, chip_find(phone, "mag_cal"));
	case SOURCE_ROTATION:
		return store_rotation(values, phone, &state);
	case SOURCE_GAME_ROTATION:
		return store_game_rotation(values, phone, &state);
	case SOURCE_GRAVITY:
		return store(values, state.gravity, 3) + store(values + 3, state.acceleration, 3);
	case SOURCE_ORIENTATION:
		return store_orientation(values, state.gravity);
	default:
		values[0] = state.moving ? 2 : 1;
		return 1;
	}
}

uint8_t chip_accuracy(const struct sim_ssc_phone *phone, const struct sim_ssc_chip *chip)
{
	bool is_magnetic = chip->model->source == SOURCE_ROTATION ||
			   !strcmp(chip->model->data_type, "mag_cal");

	return is_magnetic ? phone->compass_accuracy : HIGH_ACCURACY;
}

size_t chip_read(struct sim_ssc_phone *phone, const struct sim_ssc_chip *chip, int64_t time_ns,
		 float values[static MODEL_VALUES_MAX])
{
	const struct model *model = chip->model;
	size_t count = model->level_count;

	memcpy(values, chip->levels, sizeof(chip->levels));
	if (model->source == SOURCE_BIAS && !chip_accuracy(phone, chip))
		memset(values, 0, sizeof(chip->levels));
	if (model->source >= SOURCE_ACCELEROMETER)
		count = read_motion(phone, model->source, time_ns, values);
	for (size_t i = 0; i < count && model->noise > 0; i++)
		values[i] += model->noise * (float)random_normal(&phone->random);
	return count;
}
