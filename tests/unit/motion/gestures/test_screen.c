#include "tests/rigs/unit.h"

#include "motion/gestures/screen.h"
#include "tests/rigs/motion/body.h"

static struct screen screen;
static int64_t now_ns, period_ns;
static int flips;

static void feed(struct vec3 reading)
{
	enum screen_edge before = screen.pose.edge;

	screen_update(&screen, now_ns, noisy(reading, now_ns));
	flips += screen.pose.edge != before;
}

static void hold(struct vec3 reading, float seconds)
{
	during(t, seconds, now_ns, period_ns)
		feed(reading);
}

static void start(int64_t period, float pitch)
{
	screen = (struct screen){ 0 };
	now_ns = 0;
	period_ns = period;
	hold(held(90, 0), 1);
	hold(held(pitch, 0), 2);
	flips = 0;
}

static void the_first_sample_answers(void **state)
{
	static const struct {
		float pitch, roll;
		struct screen_pose pose;
	} cases[] = {
		{ 90, 0, { SCREEN_TOP_UP, SCREEN_VERTICAL } },
		{ 45, 90, { SCREEN_RIGHT_UP, SCREEN_TILTED_UP } },
		{ 135, 180, { SCREEN_BOTTOM_UP, SCREEN_TILTED_DOWN } },
		{ 80, -90, { SCREEN_LEFT_UP, SCREEN_VERTICAL } },
		{ 5, 90, { SCREEN_EDGE_UNKNOWN, SCREEN_FACE_UP } },
		{ 175, 0, { SCREEN_EDGE_UNKNOWN, SCREEN_FACE_DOWN } },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		screen = (struct screen){ 0 };
		assert_true(screen_update(&screen, 0, held(cases[i].pitch, cases[i].roll)));
		assert_int_equal(screen.pose.edge, cases[i].pose.edge);
		assert_int_equal(screen.pose.tilt, cases[i].pose.tilt);
	}
}

/* A quarter turn with the least jerk, of a chip that is 7 cm from the wrist's axis. */
static struct vec3 turning(float pitch, float duration, float seconds)
{
	float x = MIN(seconds / duration, 1), radius = 0.07f;
	float angle = x * x * x * (10 - 15 * x + 6 * x * x);
	float speed = PI / 2 * 30 * square(x * (1 - x)) / duration;
	float push = PI / 2 * 60 * x * (1 - x) * (1 - 2 * x) / square(duration);

	return vec3_add(held(pitch, 90 * angle), vec3(-radius * push, -radius * square(speed), 0));
}

static void answers_within_150_ms_of_a_turn(void **state)
{
	static const float durations[] = { 0.25f, 0.3f, 0.4f, 0.55f, 0.8f, 1.2f, 2, 3, 4, 6 };
	static const int64_t periods_ns[] = { 5 * NS_PER_MS, 20 * NS_PER_MS, SCREEN_PERIOD_NS };

	for (size_t i = 0; i < ARRAY_SIZE(durations) * ARRAY_SIZE(periods_ns); i++) {
		for (float pitch = 30; pitch <= 120; pitch += 15) {
			float duration = durations[i / ARRAY_SIZE(periods_ns)];

			start(periods_ns[i % ARRAY_SIZE(periods_ns)], pitch);
			during(t, duration + 0.15f, now_ns, period_ns)
				feed(turning(pitch, duration, t));
			if (screen.pose.edge != SCREEN_RIGHT_UP)
				fail_msg("late: %g s at pitch %g, case %zu", duration, pitch, i);
			hold(held(pitch, 90), 3);
			assert_int_equal(flips, 1);
		}
	}
}

static void shaking_does_not_flip(void **state)
{
	static const struct vec3 ways[] = {
		{ 1, 0, 0 },
		{ 0, 1, 0 },
		{ 0, 0, 1 },
		{ 0.71f, -0.71f, 0 },
		{ 0.58f, 0.58f, -0.58f },
	};

	for (size_t way = 0; way < ARRAY_SIZE(ways); way++) {
		for (float hertz = 2; hertz <= 8; hertz += 1.5f) {
			for (float strength = 3; strength < 30; strength *= 1.25f) {
				for (float pitch = 0; pitch <= 90; pitch += 45) {
					start(20 * NS_PER_MS, pitch);
					during(t, 3, now_ns, period_ns)
						feed(vec3_add_scaled(held(pitch, 0), ways[way],
								     strength * wave(hertz, t)));
					hold(held(pitch, 0), 1);
					if (flips)
						fail_msg("way %zu, %g Hz, %g m/s², pitch %g", way,
							 hertz, strength, pitch);
				}
			}
		}
	}
}

static void a_nearly_flat_phone_keeps_its_edge(void **state)
{
	start(SCREEN_PERIOD_NS, 20);
	for (float roll = 0; roll < 720; roll += 45)
		hold(held(22, roll), 1.5f);
	assert_int_equal(flips, 0);
}

static void wavering_about_the_diagonal_does_not_flip(void **state)
{
	start(SCREEN_PERIOD_NS, 90);
	during(t, 20, now_ns, period_ns)
		feed(held(90, 45 + 12 * wave(0.2f, t)));
	assert_int_equal(flips, 0);
}

static void walking_does_not_flip_but_a_turn_meanwhile_does(void **state)
{
	start(SCREEN_PERIOD_NS, 90);
	during(t, 30, now_ns, period_ns)
		feed(vec3_add(walking(1.8f, 5, t), vec3(9 * wave(0.9f, t), 0, 0)));
	assert_int_equal(flips, 0);

	during(t, 2, now_ns, period_ns) {
		struct vec3 upright = walking(1.8f, 4, t);

		feed(vec3(upright.y, -upright.x, upright.z));
	}
	assert_int_equal(screen.pose.edge, SCREEN_RIGHT_UP);
	assert_int_equal(flips, 1);
}

static void free_fall_and_nonsense_change_nothing(void **state)
{
	start(SCREEN_PERIOD_NS, 90);
	hold(vec3(0.5f, 0, 0), 0.8f);
	hold(vec3(NAN, 0, 0), 0.5f);
	hold(held(90, 0), 1);
	assert_int_equal(flips, 0);
	now_ns = 0;
	hold(held(90, 180), 0.2f);
	assert_int_equal(screen.pose.edge, SCREEN_BOTTOM_UP);
}

static void a_wrong_scale_only_slows_it(void **state)
{
	start(SCREEN_PERIOD_NS, 90);
	hold(vec3(-256, 0, 0), 0.5f);
	assert_int_equal(screen.pose.edge, SCREEN_LEFT_UP);
}

UNIT_MAIN(UNIT(the_first_sample_answers), UNIT(answers_within_150_ms_of_a_turn),
	  UNIT(shaking_does_not_flip), UNIT(a_nearly_flat_phone_keeps_its_edge),
	  UNIT(wavering_about_the_diagonal_does_not_flip),
	  UNIT(walking_does_not_flip_but_a_turn_meanwhile_does),
	  UNIT(free_fall_and_nonsense_change_nothing), UNIT(a_wrong_scale_only_slows_it))
