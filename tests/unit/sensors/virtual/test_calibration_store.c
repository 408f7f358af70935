#include "tests/rigs/sensors/phone.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/file.h"
#include "base/text.h"
#include "sensors/virtual/internal.h"

#define SAVED "test----magnetic-field-uncalibrated-*.calibration"
#define HARD_IRON vec3(-300, 150, 410)

static char name[128], content[CALIBRATION_FILE_MAX];
static bool disk_full;

/* Takes the C library's place. A file system that allocates late finds itself full here. */
int fsync(int fd)
{
	if (!disk_full)
		return 0;
	errno = ENOSPC;
	return -1;
}

static const char *read_saved(const char *pattern)
{
	static char text[CALIBRATION_FILE_MAX];
	const char *path = scratch_find(pattern);

	assert_non_null(path);
	assert_true(file_read_text(AT_FDCWD, path, text, sizeof(text)) >= 0);
	return text;
}

static void start(const char *configuration)
{
	phone_start(configuration);
	phone_add_chips();
	phone.chips[INPUT_MAGNETOMETER].error = HARD_IRON;
}

static void use_compass(float seconds)
{
	phone_subscribe(TYPE(MAGNETIC_FIELD), 20, 0);
	phone_tumble(seconds);
	phone_unsubscribe(TYPE(MAGNETIC_FIELD));
}

static void learn(void)
{
	start("");
	use_compass(40);
	text_copy(content, sizeof(content), read_saved(SAVED));
	text_copy(name, sizeof(name), strrchr(scratch_find(SAVED), '/') + 1);
}

static float first_field_strength(const char *configuration)
{
	phone_stop();
	start(configuration);
	use_compass(0.05f);
	return vec3_length(vec3_load(phone.last[TYPE(MAGNETIC_FIELD)].values));
}

static void a_restart_begins_calibrated(void **state)
{
	learn();
	assert_contains(content,
			"handset calibration 1\nsensor test:../magnetic_field_uncalibrated\n");
	assert_near(first_field_strength(""), vec3_length(PHONE_FIELD), 2);
}

static void pan_and_stop(void)
{
	for (int i = 0; i < 3000; i++)
		phone_step(quat_rotate(quat_inverse(phone.orientation), vec3(0, 0, RADIANS(3))),
			   vec3(0, 0, 0));
	phone_stop();
}

static void a_slow_pan_is_not_saved_as_a_bias(void **state)
{
	const char *saved = "*gyroscope*.calibration";
	float bias[3];

	start("");
	phone_subscribe(TYPE(GAME_ROTATION_VECTOR), 20, 0);
	pan_and_stop();
	assert_null(scratch_find(saved));

	start("");
	phone_subscribe(TYPE(GAME_ROTATION_VECTOR), 20, 0);
	phone_rest(10);
	pan_and_stop();
	assert_contains(read_saved(saved), "\nbias ");
	/* NOLINTNEXTLINE(cert-err34-c): the count is checked */
	assert_int_equal(sscanf(strstr(read_saved(saved), "\nbias "), " bias %f %f %f", bias,
				bias + 1, bias + 2),
			 3);
	assert_near(DEGREES(vec3_length(vec3_load(bias))), 0, 0.1);
}

static void another_mount_matrix_begins_afresh(void **state)
{
	learn();
	phone_stop();
	start("[magnetic_field]\nmount_matrix = 0, 1, 0; -1, 0, 0; 0, 0, 1\n");
	assert_contains(phone_dump(), "not saved\n    hard_iron 0 0 0\n");
}

static void writes_are_rare_but_the_last_is_not_lost(void **state)
{
	learn();
	use_compass(40);
	text_copy(content, sizeof(content), read_saved(SAVED));

	phone.chips[INPUT_MAGNETOMETER].error = vec3(100, 100, 100);
	use_compass(60);
	assert_string_equal(read_saved(SAVED), content);
	phone_stop();
	assert_string_not_equal(read_saved(SAVED), content);
}

static void what_did_not_change_is_not_written(void **state)
{
	learn();
	first_field_strength("");
	unlink(scratch_find(SAVED));
	use_compass(20);
	phone_stop();
	assert_null(scratch_find(SAVED));
}

static void every_damage_is_noticed(void **state)
{
	struct calibration_record record = {
		INPUT_MAGNETOMETER,
		"test:../magnetic_field_uncalibrated",
		{ { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } } },
	};
	char text[sizeof(content)];

	learn();
	assert_int_equal(calibration_file_parse(strcpy(text, content), &record), 0);
	assert_near(vec3_distance(record.calibration.magnetometer.hard_iron, HARD_IRON), 0, 2);
	for (size_t i = 0; content[i]; i++) {
		strcpy(text, content)[i] = '\0';
		assert_int_equal(calibration_file_parse(text, &record), -EBADMSG);
		strcpy(text, content)[i] ^= 1;
		assert_int_equal(calibration_file_parse(text, &record), -EBADMSG);
	}
}

static void a_damaged_file_is_set_aside(void **state)
{
	learn();
	phone_stop();
	scratch_write(name, "handset calib", 13);
	scratch_capture_log();
	learn();
	assert_contains(scratch_log(), "is damaged");
	assert_string_equal(read_saved(SAVED ".damaged"), "handset calib");
	assert_contains(content, "hard_iron");
}

static void a_newer_file_is_left_alone(void **state)
{
	learn();
	phone_stop();
	scratch_write(name, "handset calibration 2\nnew", 25);
	scratch_capture_log();
	learn();
	phone_stop();
	assert_contains(scratch_log(), "from a newer Handset");
	assert_string_equal(read_saved(SAVED), "handset calibration 2\nnew");
}

static void kill_self(int number)
{
	raise(SIGKILL);
}

/* Ends the service in a child, which is killed when it has written that much of the file. */
static void stop_and_die_after(size_t bytes)
{
	pid_t child = fork();
	int status;

	if (!child) {
		signal(SIGXFSZ, kill_self);
		setrlimit(RLIMIT_FSIZE, &(struct rlimit){ bytes, bytes });
		phone_stop();
		_exit(0);
	}
	assert_int_equal(waitpid(child, &status, 0), child);
	assert_true(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);
}

static void a_kill_during_the_write_leaves_the_old_file(void **state)
{
	learn();
	use_compass(40);
	text_copy(content, sizeof(content), read_saved(SAVED));
	phone.chips[INPUT_MAGNETOMETER].error = vec3(100, 100, 100);
	use_compass(60);

	for (size_t bytes = 0; bytes <= 120; bytes += 40) {
		stop_and_die_after(bytes);
		assert_non_null(scratch_find(SAVED ".new"));
		assert_string_equal(read_saved(SAVED), content);
	}
	phone_stop();
	assert_string_not_equal(read_saved(SAVED), content);
	assert_null(scratch_find(SAVED ".new"));
}

static void a_full_disk_keeps_the_old_file_and_is_tried_again(void **state)
{
	learn();
	first_field_strength("");
	text_copy(content, sizeof(content), read_saved(SAVED));
	phone.chips[INPUT_MAGNETOMETER].error = vec3(100, 100, 100);
	disk_full = true;
	scratch_capture_log();
	use_compass(60);
	disk_full = false;
	assert_contains(scratch_log(), "No space left on device");
	assert_string_equal(read_saved(SAVED), content);
	assert_null(scratch_find(SAVED ".new"));
	assert_true(loop_timer_active(&phone.virtual->save));

	phone_stop();
	assert_string_not_equal(read_saved(SAVED), content);
}

static void injected_samples_teach_nothing(void **state)
{
	learn();
	hub_set_injection(phone.hub, true);
	phone.chips[INPUT_MAGNETOMETER].error = vec3(100, 100, 100);
	use_compass(40);
	assert_true(phone.last[TYPE(MAGNETIC_FIELD)].accuracy >= HANDSET_ACCURACY_MEDIUM);

	hub_set_injection(phone.hub, false);
	phone.chips[INPUT_MAGNETOMETER].error = HARD_IRON;
	use_compass(0.05f);
	assert_near(vec3_length(vec3_load(phone.last[TYPE(MAGNETIC_FIELD)].values)),
		    vec3_length(PHONE_FIELD), 2);
	phone_stop();
	assert_string_equal(read_saved(SAVED), content);
}

UNIT_MAIN(PHONE_UNIT(a_restart_begins_calibrated), PHONE_UNIT(a_slow_pan_is_not_saved_as_a_bias),
	  PHONE_UNIT(another_mount_matrix_begins_afresh),
	  PHONE_UNIT(writes_are_rare_but_the_last_is_not_lost),
	  PHONE_UNIT(what_did_not_change_is_not_written), PHONE_UNIT(every_damage_is_noticed),
	  PHONE_UNIT(a_damaged_file_is_set_aside), PHONE_UNIT(a_newer_file_is_left_alone),
	  PHONE_UNIT(a_kill_during_the_write_leaves_the_old_file),
	  PHONE_UNIT(a_full_disk_keeps_the_old_file_and_is_tried_again),
	  PHONE_UNIT(injected_samples_teach_nothing))
