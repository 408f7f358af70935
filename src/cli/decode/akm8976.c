/* handset decode akm8976: the first report that the daemon would make of one frame. */
#include <errno.h>
#include <string.h>

#include "base/hex.h"
#include "base/log.h"
#include "cli/commands.h"
#include "cli/report.h"
#include "sensors/drivers/akm8976/report.h"

#define FRAME_USED_BYTES offsetof(struct akm_frame, unused)

static const char *settings_path, *eeprom;
static int slider = AKM_SLIDER_CLOSED;

static const struct flag flags[] = {
	FLAG_STRING("settings", "FILE", &settings_path, "The phone's akmd_set.txt"),
	FLAG_STRING("eeprom", "HEX", &eeprom, "The EEPROM's bytes 0x46 to 0x48"),
	FLAG_CHOICE("slider", "open|closed", &slider, "Whose calibration to use (default closed)"),
};

static bool read_frame(int count, char **operands, struct akm_frame *frame)
{
	uint8_t bytes[sizeof(*frame)] = { 0 };
	size_t length = 0;

	for (int i = 0; i < count; i++) {
		ssize_t more =
			hex_decode_loose(operands[i], bytes + length, sizeof(bytes) - length);

		if (more < 0)
			return false;
		length += (size_t)more;
	}
	memcpy(frame, bytes, sizeof(*frame));
	return length >= FRAME_USED_BYTES;
}

static int load_settings(struct akm_settings *settings)
{
	int error = akm_settings_load(settings_path, settings);

	if (error == -ENOENT)
		return log_fail(error, "cannot read %s: %s", settings_path, strerror(ENOENT));
	if (!error && !akm_table_usable(&settings->values))
		return log_fail(-EINVAL,
				"%s has no accelerometer calibration (TTBL00_SENS.x and so on)\n"
				"Give the file that akmd or handset-akmd wrote on the phone.",
				settings_path);
	return error;
}

static void add_values(struct json_object *out, const char *key, const int16_t *values,
		       size_t count)
{
	struct json_object *array = report_array(out, key);

	for (size_t i = 0; i < count; i++)
		report_int(array, NULL, values[i]);
}

static void print_report(const struct akm_report *report)
{
	struct json_object *out = json_object_new_object();
	int16_t values[AKM_REPORT_VALUES];

	memcpy(values, report, sizeof(values));
	add_values(out, "ypr", values, ARRAY_SIZE(values));
	if (!report_as_json) {
		report_format(out, "angles", "yaw %d, pitch %d, roll %d degrees", report->yaw,
			      report->pitch, report->roll);
		report_format(out, "temperature", "%d °C", report->celsius);
		report_int(out, "accuracy", report->accuracy);
		add_values(out, "acceleration (720 per g)", report->acceleration, 3);
		add_values(out, "field (16 per µT)", report->field, 3);
	}
	report_print(out);
}

static int decode(int count, char **operands)
{
	static struct akm_settings settings;
	struct akm_values *values = &settings.values;
	struct akm_accelerometer accelerometer = { 0 };
	struct akm_frame frame;
	struct akm_report report;
	uint8_t trim[3];

	if (!settings_path || !eeprom)
		return command_misuse("akm8976 needs --settings FILE and --eeprom HEX");
	if (hex_decode_loose(eeprom, trim, sizeof(trim)) != (ssize_t)sizeof(trim))
		return log_fail(-EINVAL, "--eeprom takes 3 bytes in hex, such as 978719, not '%s'",
				eeprom);
	if (!read_frame(count, operands, &frame))
		return log_fail(-EINVAL,
				"a frame is %zu to %zu bytes in hex, as GETDATA gives them",
				FRAME_USED_BYTES, sizeof(frame));

	int error = load_settings(&settings);

	if (error)
		return error;
	values->current = values->by_slider[slider];
	akm_apply_field_trim(values, trim);
	akm_accelerometer_tune(&accelerometer, values, frame.temperature);
	akm_report_fill(&report, values, &accelerometer, &frame);
	print_report(&report);
	return 0;
}

const struct command decode_akm8976_command = {
	.name = "akm8976",
	.operands = "--settings FILE --eeprom HEX FRAME_HEX",
	.summary = "Turn a frame of the AKM8976A into the report that its daemon makes",
	.example =
		"handset decode akm8976 --settings akmd_set.txt --eeprom 978719 007fa35d68865c85",
	COMMAND_FLAGS(flags),
	.min_operands = 1,
	.max_operands = OPERANDS_ANY,
	.run = decode,
};
