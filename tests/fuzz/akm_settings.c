/* Whatever settings are accepted must survive being saved, and give a report for any frame. */
#include "base/bytes.h"
#include "base/cleanup.h"
#include "sensors/drivers/akm8976/report.h"
#include "tests/fuzz/fuzz.h"

static ssize_t read_input(void *source, void *buffer, size_t size)
{
	size = MIN(size, reader_left(source));
	reader_copy(source, buffer, size);
	return (ssize_t)size;
}

static int parse(const void *text, size_t length, struct akm_settings *settings)
{
	struct reader in = reader_from(text, length);
	struct text_file *file = text_file_new(read_input, &in, AKM_SETTINGS_LINE_MAX);
	int error = akm_settings_read(file, "input", settings);

	text_file_close(file);
	return error;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct akm_settings settings, again;
	struct akm_accelerometer accelerometer = { 0 };
	struct akm_frame frame = { 0 };
	struct akm_report report;

	if (parse(data, size, &settings) < 0)
		return 0;

	autofree char *text = akm_settings_format(&settings);

	fuzz_check(parse(text, strlen(text), &again) == 0);
	fuzz_check(!memcmp(&settings.values, &again.values, sizeof(again.values)));
	if (!akm_table_usable(&settings.values))
		return 0;
	memcpy(&frame, data, MIN(size, sizeof(frame)));
	akm_apply_field_trim(&settings.values, frame.unused);
	akm_accelerometer_tune(&accelerometer, &settings.values, frame.temperature);
	akm_report_fill(&report, &settings.values, &accelerometer, &frame);
	fuzz_check(report.yaw >= 0 && report.yaw < 360 && abs(report.pitch) <= 180 &&
		   abs(report.roll) <= 90);
	return 0;
}
