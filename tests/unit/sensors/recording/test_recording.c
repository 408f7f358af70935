#include "tests/rigs/scratch.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <zlib.h>

#include "base/cleanup.h"
#include "sensors/recording/csv.h"
#include "sensors/recording/recording.h"

#define ACCELEROMETER RECORDING_BIT(RECORDING_ACCELEROMETER)

static const char *save(const char *text)
{
	return scratch_write("r.csv", text, strlen(text));
}

static void assert_usual_rows(const char *path)
{
	static const float values[2][3] = { { 0.5f, -1.25f, 9.81f }, { 1000, 0, -0.002f } };
	struct recording *recording;
	struct recording_row row;

	assert_int_equal(recording_open(path, ACCELEROMETER, &recording), 0);
	for (size_t i = 0; i < 2; i++) {
		assert_int_equal(recording_read(recording, &row), 1);
		assert_int_equal(row.time_ns, i ? 1015000000 : 0);
		assert_int_equal(row.present, ACCELEROMETER);
		assert_memory_equal(row.values[RECORDING_ACCELEROMETER], values[i],
				    sizeof(values[i]));
	}
	assert_int_equal(recording_read(recording, &row), 0);
	recording_close(recording);
}

#define ROWS "0,0.5,-1.25,9.81\n1.015,1000,0,-0.002\n"
#define USUAL "t,ax,ay,az\n" ROWS

static void every_way_of_saving_gives_the_same(void **state)
{
	/* clang-format off */
	static const char *const texts[] = {
		USUAL,
		"\xEF\xBB\xBFT,AX,Ay,az\r\n0,0.5,-1.25,9.81\r\n1.015,1000,0,-0.002",
		"sep=;\nt;ax;ay;az\n0;0,5;-1,25;9,81\n1,015;1000;0;-0,002\n",
		"az\tt\tnote\tay\tax\n9.81\t0\t\t-1.25\t.5\n-2E-3\t1.015\tx, y\t0\t+1e3\n",
		"t   ax   ay    az\n  0 0.5 -1.25 9.81\n1.015 1000 0 -0.002 \n",
		"\"t\",\"ax\",\"ay\",\"az\"\n0,\"0,5\",\"-1,25\",\"9,81\"\n\"1,015\",1000,0,\"-0,002\"\n",
		"A walk at t = 0,,,\n,,,\n\nt, ax, ay, az,\n,,,\n" ROWS ",,,\n\n\x1A",
		"# handset recording 1\n# t,gx,gy,gz\n" USUAL "# the end\n",
		"# t,ax,ay,az\n" ROWS,
		"# t ax ay az\n  0.000  0.5 -1.25  9.81\n  1.015 1000  0    -0.002\n",
		"# ay,t,ax,az\n-1.25,0,0.5,9.81\n0,1.015,1000,-0.002\n",
		",t,ax,ay,az\n0,0,0.5,\xE2\x88\x92" "1.25,9.81\xC2\xA0\n1,1.015,1000,0,-0.002\n",
		"t,ax,note,ay,az\n0,0.5,\"a \"\"b\"\",\n\nc\",-1.25,9.81\n1.015,1000,5\" nail,0,-0.002\n",
		"t,ax,ay,az,gx,gy,gz\n0,0.5,-1.25,9.81,,,\n1.015,1000,0,-0.002\n",
	};
	/* clang-format on */
	char wide[2 * sizeof(USUAL)] = "\xFF\xFE";

	for (size_t i = 0; i < ARRAY_SIZE(texts); i++)
		assert_usual_rows(save(texts[i]));
	for (size_t i = 0; USUAL[i]; i++)
		wide[2 + 2 * i] = USUAL[i];
	assert_usual_rows(scratch_write("wide.csv", wide, sizeof(wide)));
}

static const char *refusal(const char *path)
{
	struct recording *recording;
	struct recording_row row;

	scratch_capture_log();

	int result = recording_open(path, ACCELEROMETER, &recording);

	if (!result) {
		while ((result = recording_read(recording, &row)) > 0)
			continue;
		recording_close(recording);
	}

	const char *log = scratch_log();

	assert_true(result < 0);
	return log;
}

static void what_is_wrong_is_named_with_its_line(void **state)
{
	static const char *const cases[][2] = {
		{ "", "is empty" },
		{ "\n" ROWS, "line 2: no row names the columns" },
		{ "title\nt,ax,az\n", "line 2: column 'ay' is missing" },
		{ "row,ax,ay,az\n", "no column has the times" },
		{ "t,gx,gy,gz\n", "column 'ax' is missing" },
		{ "t,ax,ay,az,mx,my\n", "column 'mz' is missing" },
		{ "t,ax,ay,az,AX\n", "two columns are named 'ax'" },
		{ "# handset recording 2\n" USUAL, "format version 2" },
		{ USUAL "2,1,x1,1\n", "line 4: column 'ay': 'x1' is not a number" },
		{ USUAL "2,1,--1,1\n", "'--1' is not a number" },
		{ USUAL "2,1,0x10,1\n", "'0x10' is not a number" },
		{ USUAL "#DIV/0!,1,1,1\n", "line 4: column 't': '#DIV/0!' is not a number" },
		{ USUAL "2,1,1\n", "line 4: column 'az' is empty" },
		{ USUAL ",1,1,1\n", "line 4: column 't' is empty" },
		{ USUAL "nan,1,1,1\n", "is not a time in seconds" },
		{ USUAL "1506423438471000,1,1,1\n", "is not a time in seconds" },
		{ USUAL "2,0,5,1,9,8\n", "line 4: 6 cells, but only 4 columns" },
		{ USUAL "2,\"1,234\",1,1\n", "line 4: column 'ax': '1,234' is ambiguous" },
		{ USUAL "2,\"1,1,1\n3,1,1,1\n", "line 4: a quotation mark is not closed" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		assert_contains(refusal(save(cases[i][0])), cases[i][1]);
	assert_contains(refusal(scratch_write("r.xlsx", "PK\3\4\24\0\6", 7)),
			"Save the recording as CSV");
	assert_contains(refusal("/nonexistent/r.csv"), "No such file");
	assert_int_equal(remove(save("")), 0);
	assert_contains(refusal(scratch_directory()), "directory without CSV files");
}

static void limits_are_enforced(void **state)
{
	autofree char *text = calloc(1, 80000);

	strcpy(text, USUAL);
	memset(text + strlen(USUAL), '1', 70000);
	assert_contains(refusal(save(text)), "line 4: the line is longer than 65536 bytes");
	memset(text + strlen(USUAL), ',', 2000);
	text[3000] = '\0';
	assert_contains(refusal(save(text)), "2001 cells");
	strcpy(text, "t,ax,ay,az");
	for (int i = 4; i < 1030; i++)
		sprintf(text + strlen(text), ",c%d", i);
	assert_contains(refusal(save(text)), "line 1: 1030 columns, and the limit is 1024");
	memset(text, '\n', 2000);
	strcpy(text + 2000, USUAL);
	assert_contains(refusal(save(text)), "first 1000 lines");
}

static void a_gzip_archive_must_be_whole(void **state)
{
	const char *path = save("");
	gzFile archive = gzopen(path, "wb");
	char bytes[256];

	gzputs(archive, USUAL);
	gzclose(archive);
	assert_usual_rows(path);

	autofclose FILE *file = fopen(path, "rb");
	size_t length = fread(bytes, 1, sizeof(bytes), file);

	for (size_t cut = 2; cut < length; cut++)
		assert_contains(refusal(scratch_write("cut.gz", bytes, cut)), "truncated");
	bytes[length - 6] ^= 1;
	assert_contains(refusal(scratch_write("flipped.gz", bytes, length)), "damaged");
}

static void other_columns_are_read_on_request(void **state)
{
	struct recording *recording;
	struct recording_row row;
	double value;

	assert_int_equal(recording_open(save("t,gx,gy,gz,Light\n1,NaN,-inf,1e99,\n2,,,,120.5\n"), 0,
					&recording),
			 0);
	assert_int_equal(recording_channels(recording), RECORDING_BIT(RECORDING_GYROSCOPE));
	assert_int_equal(recording_find_column(recording, "light"), 4);
	assert_int_equal(recording_find_column(recording, "pressure"), -ENOENT);

	assert_int_equal(recording_read(recording, &row), 1);
	assert_true(isnan(row.values[RECORDING_GYROSCOPE][0]));
	assert_true(row.values[RECORDING_GYROSCOPE][1] == -INFINITY);
	assert_true(row.values[RECORDING_GYROSCOPE][2] == INFINITY);
	assert_int_equal(recording_read_cell(recording, 4, &value), 0);

	assert_int_equal(recording_read(recording, &row), 1);
	assert_int_equal(row.present, 0);
	assert_int_equal(recording_read_cell(recording, 4, &value), 1);
	assert_near(value, 120.5, 0);
	recording_close(recording);
}

static void numbers_are_as_exact_as_strtod(void **state)
{
	for (int i = 1; i < 5000; i++) {
		char text[40], mark;
		double value;

		snprintf(text, sizeof(text), "%.*f", i % 19, sin(i) * i * i);
		assert_int_equal(csv_number(text, &value, &mark), 0);
		assert_near(value, strtod(text, NULL), 0);
	}
}

UNIT_MAIN(SCRATCH_UNIT(every_way_of_saving_gives_the_same),
	  SCRATCH_UNIT(what_is_wrong_is_named_with_its_line), SCRATCH_UNIT(limits_are_enforced),
	  SCRATCH_UNIT(a_gzip_archive_must_be_whole),
	  SCRATCH_UNIT(other_columns_are_read_on_request), UNIT(numbers_are_as_exact_as_strtod))
