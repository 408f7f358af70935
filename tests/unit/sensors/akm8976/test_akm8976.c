#include <errno.h>
#include <stdlib.h>

#include "base/bytes.h"
#include "sensors/drivers/akm8976/report.h"
#include "tests/rigs/unit.h"

static struct akm_settings settings;

static ssize_t read_text(void *source, void *buffer, size_t size)
{
	size = MIN(size, reader_left(source));
	reader_copy(source, buffer, size);
	return (ssize_t)size;
}

static int parse(const char *text)
{
	struct reader in = reader_from(text, strlen(text));
	struct text_file *file = text_file_new(read_text, &in, AKM_SETTINGS_LINE_MAX);
	int error = akm_settings_read(file, "test", &settings);

	text_file_close(file);
	return error;
}

static void requests_have_the_kernels_numbers(void **state)
{
	static const uint32_t pairs[][2] = {
		{ AKM_INIT, 0x0000A101 },
		{ AKM_WRITE, 0x4005A102 },
		{ AKM_READ, 0xC005A103 },
		{ AKM_RESET, 0x0000A104 },
		{ AKM_SET_MODE, 0x4002A107 },
		{ AKM_GETDATA, 0x8020A108 },
		{ AKM_GET_NUMFRQ, 0x8002A109 },
		{ AKM_SET_YPR, 0x4018A10C },
		{ AKM_GET_OPEN_STATUS, 0x8004A10D },
		{ AKM_GET_CLOSE_STATUS, 0x8004A10E },
		{ AKM_GET_CALI_DATA, 0x9000A10F },
		{ AKM_SET_STEP_CNT, 0x4002A120 },
		{ AKM_GET_DELAY, 0x8002A130 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(pairs); i++)
		assert_int_equal(pairs[i][0], pairs[i][1]);
}

static void temperature_rounds_down(void **state)
{
	assert_int_equal(akm_celsius(128), 30);
	assert_int_equal(akm_celsius(129), 29);
	assert_int_equal(akm_celsius(0), 110);
	assert_int_equal(akm_celsius(255), -50);
}

static void angles(void **state)
{
	static const struct akm_report cases[] = {
		{ 0, 0, 0, .acceleration = { 0, -720, 0 }, .field = { 0, -300, -700 } },
		{ 270, 0, 0, .acceleration = { 0, -720, 0 }, .field = { -300, 0, -700 } },
		{ 0, -90, 0, .acceleration = { 0, 0, 720 }, .field = { 0, 700, -300 } },
		{ 0, 0, 90, .acceleration = { 720, 0, 0 }, .field = { -700, -300, 0 } },
		{ 90, 180, 0, .acceleration = { 0, 720, 0 }, .field = { -300, 0, 700 } },
		{ 0, 0, 0, .acceleration = { 0, 0, 0 }, .field = { 0, -300, 0 } },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct akm_report report = cases[i];

		report.yaw = report.pitch = report.roll = 999;
		akm_fill_angles(&report);
		assert_memory_equal(&report, &cases[i], sizeof(report));
	}
}

static void smoothing_starts_with_the_fourth_report(void **state)
{
	static const int16_t given[] = { 0, 40, 80, 120, 160 }, wanted[] = { 0, 40, 80, 60, 100 };
	struct akm_history history = { 0 };

	for (size_t i = 0; i < ARRAY_SIZE(given); i++) {
		struct akm_report report = { .acceleration = { given[i] },
					     .field = { 0, given[i] } };

		akm_report_smooth(&report, &history);
		assert_int_equal(report.acceleration[0], wanted[i]);
		assert_int_equal(report.field[1], wanted[i]);
	}
}

static void the_dac_follows_the_table_without_flapping(void **state)
{
	struct akm_values values = { .table = {
					     [1] = { { 0x1000 },
						     { 720, 720, 720 },
						     { 0 },
						     256 * (100 - 128) + 1 },
					     [2] = { { 0x1081 },
						     { 720, 720, 720 },
						     { -144 },
						     256 * (200 - 128) + 1 },
				     } };
	static const struct {
		uint8_t temperature, dac, zero;
	} steps[] = {
		{ 50, 0, 128 },	    { 135, 0, 119 },	{ 141, 0x81, 133 },
		{ 130, 0x81, 136 }, { 255, 0x81, 119 }, { 100, 0, 128 },
	};
	struct akm_accelerometer accelerometer = { 0 };

	for (size_t i = 0; i < ARRAY_SIZE(steps); i++) {
		akm_accelerometer_tune(&accelerometer, &values, steps[i].temperature);
		assert_int_equal(accelerometer.gain[0], 0x10);
		assert_int_equal(accelerometer.dac[0], steps[i].dac);
		assert_int_equal(accelerometer.zero[0], steps[i].zero);
	}
}

static void a_slider_position_falls_back_on_the_current_values(void **state)
{
	assert_int_equal(parse("HOF.y=-5\nHOF_STATUS0.y=0\nHDST=3\nTTBL12_TEMPLEVEL=9"), 0);
	assert_int_equal(settings.values.by_slider[0].offset[1], 0);
	assert_int_equal(settings.values.by_slider[1].offset[1], -5);
	assert_int_equal(settings.values.by_slider[0].accuracy, 3);
	assert_int_equal(settings.values.table[12].level, 9);
}

static void bad_settings_change_nothing(void **state)
{
	static char unknown[12000];

	assert_int_equal(parse("HDST=2\nHDST=2\n"), 0);
	assert_int_equal(parse("HDST=1\nHDST=3\n"), -EBADMSG);
	assert_int_equal(parse("HDST=32768\n"), -EBADMSG);
	assert_int_equal(parse("HDST;1\n"), -EBADMSG);
	assert_int_equal(parse("HDST=\n"), -EBADMSG);
	for (size_t i = 0; i < sizeof(unknown) - 1; i++)
		unknown[i] = i % 100 ? 'x' : '\n';
	assert_int_equal(parse(unknown), -EBADMSG);
	assert_int_equal(settings.values.current.accuracy, 2);
}

UNIT_MAIN(UNIT(requests_have_the_kernels_numbers), UNIT(temperature_rounds_down), UNIT(angles),
	  UNIT(smoothing_starts_with_the_fourth_report),
	  UNIT(the_dac_follows_the_table_without_flapping),
	  UNIT(a_slider_position_falls_back_on_the_current_values),
	  UNIT(bad_settings_change_nothing))
