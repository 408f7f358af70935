/* Runs the filter over a recording, and scores it against the columns qw..qz and moving. */

#include "base/command.h"
#include "cli/report.h"
#include "motion/axes.h"
#include "motion/fusion.h"
#include "sensors/recording/recording.h"
#include "sim/random.h"

static bool no_magnetometer, no_gyroscope, with_axes;
static double drop_share, jitter_ms, start_seconds;
static int64_t seed = 1, stride = 1;

static const char *const truth_columns[] = { "qw", "qx", "qy", "qz", "moving" };

#define CLAIMED_BINS 1801

/* Sums over the scored rows. */
struct score {
	double total, heading, inclination; /* squares, in rad² */
	double covered, rows;
	double claimed[CLAIMED_BINS]; /* the rows for each tenth of a degree of heading error */
	float trusted_bias;	      /* the largest that was applied at medium accuracy or more */
};

/* As the service does it: until the sensors have agreed, which it asks now and then. */
static void check_axes(const struct recording_row *row)
{
	static const enum recording_channel channels[AXES_SENSORS] = {
		[AXES_GYROSCOPE] = RECORDING_GYROSCOPE,
		[AXES_ACCELEROMETER] = RECORDING_ACCELEROMETER,
		[AXES_MAGNETOMETER] = RECORDING_MAGNETOMETER,
	};
	static struct axes axes;
	static unsigned int rows;

	for (enum axes_sensor sensor = 0; sensor < AXES_SENSORS; sensor++)
		axes_feed(&axes, sensor, row->time_ns, vec3_load(row->values[channels[sensor]]));
	if (++rows % 32 == 0 && axes_confirmed(&axes))
		with_axes = false;
}

/* The unit whose instructions are counted. */
struct quat measured_update(struct fusion *fusion, const struct recording_row *row);

__attribute__((noinline)) struct quat measured_update(struct fusion *fusion,
						      const struct recording_row *row)
{
	if (with_axes)
		check_axes(row);
	if (!no_gyroscope)
		fusion_feed_gyroscope(fusion, row->time_ns,
				      vec3_load(row->values[RECORDING_GYROSCOPE]));
	fusion_feed_accelerometer(fusion, row->time_ns,
				  vec3_load(row->values[RECORDING_ACCELEROMETER]));
	if (!no_magnetometer)
		fusion_feed_magnetometer(fusion, row->time_ns,
					 vec3_load(row->values[RECORDING_MAGNETOMETER]));
	return fusion_orientation(fusion);
}

/* False for a row that has no truth, or does not count. */
static bool read_truth(struct recording *recording, const int *columns, struct quat *truth)
{
	double cells[ARRAY_SIZE(truth_columns)];

	for (size_t i = 0; i < ARRAY_SIZE(cells); i++) {
		if (columns[i] < 0 || recording_read_cell(recording, columns[i], &cells[i]) != 1)
			return false;
	}
	*truth =
		(struct quat){ (float)cells[0], (float)cells[1], (float)cells[2], (float)cells[3] };
	return cells[4] == 1;
}

/* The error in the Earth's frame, split into a turn about the vertical and the rest. */
static void score_add(struct score *score, struct quat estimate, struct quat truth, float claimed)
{
	struct quat error = quat_multiply(estimate, quat_inverse(truth));
	float heading = 2 * atan2f(fabsf(error.z), fabsf(error.w));

	score->total += square(quat_angle(estimate, truth));
	score->heading += square(heading);
	score->inclination +=
		square(2 * atan2f(hypotf(error.x, error.y), hypotf(error.w, error.z)));
	score->covered += heading <= claimed;
	score->claimed[lroundf(10 * DEGREES(claimed))]++;
	score->rows++;
}

static double median_claimed(const struct score *score)
{
	double rows = score->claimed[0];
	int bin = 0;

	while (rows < score->rows / 2)
		rows += score->claimed[++bin];
	return bin / 10.;
}

static void print_results(const struct score *score, const struct fusion *fusion, int64_t updates,
			  double seconds)
{
	struct json_object *report = json_object_new_object();
	struct json_object *iron = report_array(report, "hard_iron");

	for (int axis = 0; axis < 3; axis++)
		report_float(iron, NULL,
			     vec3_component(fusion_mag_calibration(fusion).hard_iron, axis));
	report_int(report, "accuracy", fusion_mag_accuracy(fusion));
	report_int(report, "updates", updates);
	report_double(report, "seconds", seconds);
	report_double(report, "total_deg", DEGREES(sqrt(score->total / score->rows)));
	report_double(report, "heading_deg", DEGREES(sqrt(score->heading / score->rows)));
	report_double(report, "inclination_deg", DEGREES(sqrt(score->inclination / score->rows)));
	report_double(report, "covered", score->covered / score->rows);
	report_double(report, "claimed_deg", median_claimed(score));
	report_double(report, "trusted_bias_deg_per_s", DEGREES(score->trusted_bias));
	report_print(report);
}

static int replay(struct recording *recording)
{
	struct random random = { (uint64_t)seed };
	int columns[ARRAY_SIZE(truth_columns)];
	struct score score = { 0 };
	struct recording_row row;
	struct fusion fusion;
	int64_t rows = 0, updates = 0;
	double seconds = 0;
	int result;

	for (size_t i = 0; i < ARRAY_SIZE(columns); i++)
		columns[i] = recording_find_column(recording, truth_columns[i]);
	fusion_init(&fusion);
	while ((result = recording_read(recording, &row)) > 0) {
		struct quat estimate, truth;

		seconds = (double)row.time_ns / 1e9 - start_seconds;
		if (seconds < 0 || rows++ % stride || random_unit(&random) < drop_share)
			continue;
		if (jitter_ms > 0)
			row.time_ns += (int64_t)(random_normal(&random) * jitter_ms * 1e6);
		estimate = measured_update(&fusion, &row);
		updates++;
		if (fusion_gyro_accuracy(&fusion) >= MOTION_ACCURACY_MEDIUM)
			score.trusted_bias =
				fmaxf(score.trusted_bias,
				      vec3_length(fusion_gyro_calibration(&fusion).bias));
		if ((start_seconds == 0 || seconds >= 5) && read_truth(recording, columns, &truth))
			score_add(&score, estimate, truth, fusion_heading_error(&fusion));
	}
	if (!result)
		print_results(&score, &fusion, updates, seconds);
	return result;
}

static int run(int count, char **operands)
{
	struct recording *recording;
	int result = recording_open(operands[0], RECORDING_BIT(RECORDING_CHANNELS) - 1, &recording);

	if (result)
		return result;
	result = replay(recording);
	recording_close(recording);
	return result;
}

static const struct flag flags[] = {
	FLAG_BOOL("json", &report_as_json, "Print JSON"),
	FLAG_BOOL("no-mag", &no_magnetometer, "Do without the magnetometer"),
	FLAG_BOOL("no-gyro", &no_gyroscope, "Do without the gyroscope"),
	FLAG_BOOL("axes", &with_axes, "Also check the sensors' axes, for the cost of it"),
	FLAG_DOUBLE("drop", "SHARE", &drop_share, 0, 1, "Drop this share of the rows at random"),
	FLAG_DOUBLE("jitter", "MS", &jitter_ms, 0, 100, "Add Gaussian noise to the timestamps"),
	FLAG_DOUBLE("start", "SECONDS", &start_seconds, 0, 1e6,
		    "Start later; scoring begins 5 s on"),
	FLAG_INT("stride", "N", &stride, 1, 100, "Keep every Nth row"),
	FLAG_INT("seed", "N", &seed, 0, 1e9, "For --drop and --jitter"),
};

int main(int argc, char **argv)
{
	static const struct command command = {
		.name = "bench-motion",
		.operands = "FILE",
		.summary = "Score the orientation filter on a recording with ground truth",
		.example = "bench-motion --jitter 2 trial.csv.gz",
		COMMAND_FLAGS(flags),
		.min_operands = 1,
		.max_operands = 1,
		.run = run,
	};

	return command_main(&command, argc, argv);
}
