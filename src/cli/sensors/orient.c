/* Finds how the accelerometer is mounted, from the axis that points up in each of three poses. */
#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/log.h"
#include "base/text.h"
#include "cli/report.h"
#include "cli/sensors/commands.h"
#include "cli/sensors/guide.h"
#include "sensors/config/config.h"
#include "sensors/model/mount_matrix.h"

#define HOLD_S 1.5f
#define ALIGNED 0.87f /* the cosine of 30° */
#define TEXT_MAX 320

static const struct mount_matrix identity = { { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } } };

/* udev's matrices are made for iio-sensor-proxy, which wants an upright phone to read -g on y. */
static const struct mount_matrix android_to_udev = { { { -1, 0, 0 }, { 0, -1, 0 }, { 0, 0, 1 } } };

static const struct pose {
	size_t axis_up;
	const char *instruction;
} poses[] = {
	{ 2, "Lay the phone on its back, with the screen facing up." },
	{ 1, "Stand it upright on its bottom edge, with the screen facing you." },
	{ 0, "Turn it anticlockwise onto its left edge, so that its right edge is up." },
};

static const char *config_path;
static double seconds = 60;

static struct mount_matrix multiply(const struct mount_matrix *a, const struct mount_matrix *b)
{
	struct mount_matrix product = { 0 };

	for (size_t cell = 0; cell < 9; cell++)
		for (size_t i = 0; i < 3; i++)
			product.rows[cell / 3][cell % 3] +=
				a->rows[cell / 3][i] * b->rows[i][cell % 3];
	return product;
}

static void format_matrix(const struct mount_matrix *matrix, char text[static TEXT_MAX])
{
	const float(*m)[3] = matrix->rows;

	text_format(text, TEXT_MAX, "%g, %g, %g; %g, %g, %g; %g, %g, %g", m[0][0], m[0][1], m[0][2],
		    m[1][0], m[1][1], m[1][2], m[2][0], m[2][1], m[2][2]);
}

/* Fills the pose's row if the reading lies along an axis that no earlier pose took. */
static bool take_pose(struct mount_matrix *turn, const struct pose *pose, struct vec3 reading)
{
	float up[3];

	if (vec3_within(reading, STANDARD_GRAVITY / 20))
		return false;
	vec3_store(vec3_normalize(reading), up);
	for (size_t axis = 0; axis < 3; axis++) {
		bool taken = turn->rows[0][axis] || turn->rows[1][axis] || turn->rows[2][axis];

		if (fabsf(up[axis]) > ALIGNED && !taken) {
			turn->rows[pose->axis_up][axis] = copysignf(1, up[axis]);
			return true;
		}
	}
	return false;
}

static int await_pose(struct guide *guide, const struct pose *pose, struct mount_matrix *turn)
{
	int64_t deadline_ns = clock_now_ns() + (int64_t)(seconds * 1e9);
	struct handset_event event;
	struct hold hold = { 0 };
	int result;

	while (!(result = guide_read(guide, deadline_ns, &event)))
		if (hold_update(&hold, &event) >= HOLD_S && take_pose(turn, pose, hold.mean))
			return 0;
	if (result == -ETIMEDOUT)
		log_error("the phone did not come to rest in that pose within %g s\n"
			  "Hold it square and still for two seconds.",
			  seconds);
	return result;
}

/* Any pose at rest could be the first, so there the user has to say when. */
static void await_enter(void)
{
	int key = 0;

	if (!isatty(STDIN_FILENO))
		return;
	fputs("   Then press Enter.\n", stderr);
	while (key != '\n' && key != EOF)
		key = getchar();
}

/* `turn` takes the samples, as the service now delivers them, to Android's axes. */
static int measure(struct guide *guide, const struct handset_sensor *sensor,
		   struct mount_matrix *turn)
{
	int result = 0;

	*turn = (struct mount_matrix){ 0 };
	for (size_t i = 0; i < ARRAY_SIZE(poses) && !result; i++) {
		fprintf(stderr, "%zu. %s\n", i + 1, poses[i].instruction);
		if (!i) {
			await_enter();
			result = guide_watch(guide, sensor->id);
		}
		result = result ?: await_pose(guide, &poses[i], turn);
	}
	if (!result && mount_matrix_determinant(turn) < 0)
		log_warning(
			"these poses give a mirror image\n"
			"That is right if the driver negates an axis; if unsure, run this again.");
	return result;
}

static int find_accelerometer(struct guide *guide, struct handset_sensor *found)
{
	const struct handset_sensor *sensors;
	int count = handset_list(guide->session.handset, &sensors);

	for (int i = 0; i < count; i++) {
		if (!(sensors[i].flags & HANDSET_FLAG_VIRTUAL) &&
		    (sensors[i].type == HANDSET_SENSOR_ACCELEROMETER ||
		     sensors[i].type == HANDSET_SENSOR_ACCELEROMETER_UNCALIBRATED)) {
			*found = sensors[i];
			return 0;
		}
	}
	return log_fail(-ENOENT, "the service has no accelerometer\nSee handset sensors list.");
}

/* The matrix that the configuration already applies, and the section for its successor. */
static int read_configured(const struct handset_sensor *sensor, struct mount_matrix *matrix,
			   const char **section)
{
	struct config *config = NULL;
	int result = config_path || !access(CONFIG_DEFAULT_PATH, F_OK)
			     ? config_load(config_path ?: CONFIG_DEFAULT_PATH, &config)
			     : 0;
	const char *text = config_get_for_sensor(config, sensor, "mount_matrix");

	*matrix = identity;
	if (text)
		mount_matrix_parse(text, matrix);
	*section = config_get(config, sensor->id, "mount_matrix") ? sensor->id : sensor->type_name;
	config_free(config);
	return result;
}

/* A udev rule replaces what the driver made of the kernel's and udev's present matrices. */
static int read_driver_matrix(struct guide *guide, const struct handset_sensor *sensor,
			      struct mount_matrix *matrix)
{
	char line[TEXT_MAX];
	const char *text;

	text_format(line, sizeof(line), "  %s: driver matrix ", sensor->id);

	int result = guide_look_up(guide, "", line, &text);

	*matrix = identity;
	if (text) {
		text_format(line, sizeof(line), "%.*s", (int)strcspn(text, "\n"), text);
		mount_matrix_parse(line, matrix);
	}
	return result;
}

static void format_match(const struct handset_sensor *sensor, char match[static TEXT_MAX])
{
	const char *id = text_after(sensor->id, "iio:");
	char chip[sizeof(sensor->name)];

	if (!id) {
		text_copy(match, TEXT_MAX,
			  text_after(sensor->id, "ssc:")
				  ? "SUBSYSTEM==\"misc\", KERNEL==\"fastrpc-*\""
				  : "ENV{IIO_SENSOR_PROXY_TYPE}==\"*accel*\"");
		return;
	}

	/* Both the id and the name begin with the chip's, which comes from the device. */
	text_format(chip, sizeof(chip), "%.*s", (int)strcspn(id, ":"), sensor->name);
	for (char *at = chip; *at; at++)
		if (!isalnum((unsigned char)*at) && !strchr(" _-.", *at))
			*at = '?';
	text_format(match, TEXT_MAX, "SUBSYSTEM==\"iio|input\", ATTRS{name}==\"%s*\"", chip);
}

static void print_result(const struct handset_sensor *sensor, const char *section,
			 const struct mount_matrix *configured,
			 const struct mount_matrix *from_chip)
{
	struct mount_matrix udev = multiply(&android_to_udev, from_chip);
	char matrix[TEXT_MAX], udev_matrix[TEXT_MAX], match[TEXT_MAX], rule[3 * TEXT_MAX];

	format_matrix(configured, matrix);
	format_matrix(&udev, udev_matrix);
	format_match(sensor, match);
	text_format(rule, sizeof(rule), "%s, ENV{ACCEL_MOUNT_MATRIX}=\"%s\"", match, udev_matrix);
	if (!report_as_json) {
		printf("# For %s. A gyroscope on the same chip needs the same line.\n"
		       "[%s]\nmount_matrix = %s\n\n"
		       "# Or instead, for /etc/udev/rules.d/81-accelerometer.rules:\n%s\n",
		       config_path ?: CONFIG_DEFAULT_PATH, section, matrix, rule);
		return;
	}

	struct json_object *report = json_object_new_object();

	report_string(report, "sensor", sensor->id);
	report_string(report, "section", section);
	report_string(report, "mount_matrix", matrix);
	report_string(report, "udev_matrix", udev_matrix);
	report_string(report, "udev_rule", rule);
	report_print(report);
}

static int orient(struct guide *guide)
{
	struct mount_matrix configured, driver, turn;
	struct handset_sensor sensor;
	const char *section;
	int result = find_accelerometer(guide, &sensor);

	result = result ?: read_configured(&sensor, &configured, &section);
	result = result ?: read_driver_matrix(guide, &sensor, &driver);
	result = result ?: measure(guide, &sensor, &turn);
	if (result)
		return result;

	configured = multiply(&turn, &configured);

	struct mount_matrix from_chip = multiply(&configured, &driver);

	print_result(&sensor, section, &configured, &from_chip);
	return 0;
}

static int run(int count, char **operands)
{
	struct guide guide;
	int result = guide_open(&guide);

	if (result)
		return result;
	result = orient(&guide);
	guide_close(&guide);
	return result;
}

static const struct flag flags[] = {
	FLAG_STRING("config", "FILE", &config_path,
		    "The service's configuration, if not the usual one"),
	FLAG_DOUBLE("seconds", "S", &seconds, 0.1, 3600, "Give up on a pose after this long (60)"),
};

const struct command sensors_orient_command = {
	.name = "orient",
	.summary = "Find the accelerometer's mount matrix from three poses",
	.details =
		"Use it when the screen turns the wrong way. It prints the matrix as configuration\n"
		"and as a udev rule, and changes nothing.",
	.example = "handset sensors orient",
	COMMAND_FLAGS(flags),
	.run = run,
};
