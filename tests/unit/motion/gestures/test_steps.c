#include "tests/rigs/unit.h"

#include "motion/gestures/steps.h"
#include "tests/rigs/motion/body.h"

static struct steps steps;
static int64_t now_ns, period_ns, last_step_ns;

static void start(int64_t period_ms)
{
	steps = (struct steps){ 0 };
	now_ns = last_step_ns = 0;
	period_ns = period_ms * NS_PER_MS;
}

static void feed(struct vec3 reading)
{
	unsigned int count = steps_update(&steps, now_ns, noisy(reading, now_ns));

	for (unsigned int i = 0; i < count; i++) {
		assert_in_range(steps.times_ns[i], last_step_ns + 1, now_ns);
		last_step_ns = steps.times_ns[i];
	}
}

static void walk(float steps_per_s, float bounce, float count)
{
	during(t, count / steps_per_s, now_ns, period_ns)
		feed(walking(steps_per_s, bounce, t));
}

static void stand(float seconds)
{
	during(t, seconds, now_ns, period_ns)
		feed(held(90, 0));
}

static void counts_every_pace_at_every_rate(void **state)
{
	static const float paces[][2] = { { 1.25f, 1 }, { 1.8f, 3 }, { 2.2f, 5 }, { 2.9f, 9 } };
	static const int periods_ms[] = { 2, 10, 20, 50 };

	for (size_t pace = 0; pace < ARRAY_SIZE(paces); pace++) {
		for (size_t period = 0; period < ARRAY_SIZE(periods_ms); period++) {
			start(periods_ms[period]);
			stand(2);
			walk(paces[pace][0], paces[pace][1], 100);
			stand(5);
			assert_in_range(steps.count, 98, 102);
		}
	}
}

/* On a thigh, the stride and three times the stride are as strong as the step. */
static void counts_steps_not_other_multiples_of_the_stride(void **state)
{
	start(10);
	during(t, 100 / 1.8f, now_ns, period_ns)
		feed(vec3_add(walking(1.8f, 3, t),
			      vec3(0, 3 * wave(0.9f, t) + 3.5f * wave(2.7f, t), 0)));
	assert_in_range(steps.count, 97, 102);
}

static void counts_with_the_phone_swinging_on_a_thigh(void **state)
{
	start(10);
	during(t, 100 / 1.8f, now_ns, period_ns) {
		struct quat swing = quat_from_rotation(vec3(0, 0, RADIANS(-30) * wave(0.9f, t)));

		feed(quat_rotate(swing, walking(1.8f, 4, t)));
	}
	assert_in_range(steps.count, 97, 102);
}

static void follows_changes_of_pace_and_pauses(void **state)
{
	start(20);
	walk(1.7f, 2.5f, 50);
	walk(2.8f, 8, 50);
	stand(10);
	walk(1.9f, 3, 50);
	stand(5);
	assert_in_range(steps.count, 146, 154);
}

/* Slow and soft, at a pace and with a lean of the hand that never stay the same. */
static void counts_pacing_with_the_phone_held_in_front(void **state)
{
	float phase = 0;

	start(10);
	during(t, 80, now_ns, period_ns) {
		struct vec3 body = vec3(0.4f * wave(0.5f, phase), 0.5f * wave(1, phase + 0.25f),
					0.5f * wave(1, phase));

		feed(vec3_add(held(15 + 3 * wave(0.23f, t), 20 * wave(0.17f, t)), body));
		phase += 0.01f * (1.35f + 0.25f * wave(0.19f, t));
	}
	assert_in_range(steps.count, phase - 5, phase + 2);
}

/* Random jolts on a suspension that rings at about 1.5 Hz. */
static void ride(float seconds)
{
	struct vec3 speed = { 0 }, push = { 0 };
	float rate = 2 * PI * 1.5f * (float)period_ns * 1e-9f;

	during(t, seconds, now_ns, period_ns) {
		struct vec3 road = vec3_scale(noisy(vec3(0, 0, 0), ~now_ns), 50);

		speed = vec3_add_scaled(speed, push, rate);
		push = vec3_add_scaled(push, vec3_sub(vec3_sub(road, speed), push), rate);
		feed(vec3(push.x / 2, STANDARD_GRAVITY + push.y, push.z / 2));
	}
}

static void a_ride_neither_begins_a_walk_nor_prolongs_one(void **state)
{
	start(20);
	ride(300);
	assert_int_equal(steps.count, 0);
	stand(3);
	walk(1.8f, 3, 50);
	ride(300);
	assert_in_range(steps.count, 49, 75);
}

static void samples_slightly_out_of_order_do_not_end_a_walk(void **state)
{
	start(10);
	during(t, 100 / 1.8f, now_ns, period_ns) {
		feed(walking(1.8f, 3, t));
		if (now_ns % NS_PER_S == 0)
			steps_update(&steps, now_ns - 2 * NS_PER_MS, walking(1.8f, 3, t));
	}
	assert_in_range(steps.count, 98, 102);
}

static void reports_within_two_seconds_once_under_way(void **state)
{
	start(20);
	walk(1.8f, 3, 20);
	during(t, 20, now_ns, period_ns) {
		feed(walking(1.8f, 3, t));
		assert_true(now_ns - last_step_ns < 2 * NS_PER_S);
	}
}

static void a_few_jolts_are_no_walk(void **state)
{
	start(20);
	for (int i = 0; i < 10; i++) {
		walk(1.8f, 3, 4);
		stand(4);
	}
	assert_int_equal(steps.count, 0);
}

static void a_dozen_shakes_up_and_down_are_no_walk(void **state)
{
	start(20);
	stand(1);
	during(t, 6, now_ns, period_ns)
		feed(vec3(0, STANDARD_GRAVITY + 4 * wave(2, t), 0));
	stand(3);
	assert_int_equal(steps.count, 0);
}

static void rhythmic_handling_is_no_walk(void **state)
{
	for (float hertz = 0.7f; hertz < 3.5f; hertz *= 1.3f) {
		float reach = MIN(0.2f * square(2 * PI * hertz), 40);

		start(10);
		during(t, 15, now_ns, period_ns) /* shaken from side to side */
			feed(vec3(6 * wave(hertz, t), STANDARD_GRAVITY, 0));
		stand(3);
		during(t, 15, now_ns, period_ns) /* rocked in the hand */
			feed(held(45 + 30 * wave(hertz, t), 0));
		stand(3);
		during(t, 15, now_ns, period_ns) /* waved up and down */
			feed(vec3(0, STANDARD_GRAVITY + reach * wave(hertz, t), 0));
		assert_int_equal(steps.count, 0);
	}
}

static void vibration_does_not_alias_into_steps(void **state)
{
	start(2);
	during(t, 20, now_ns, period_ns)
		feed(vec3(0, STANDARD_GRAVITY + 4 * wave(152, t), 0));
	assert_int_equal(steps.count, 0);
}

static void goes_on_after_bad_samples_and_times(void **state)
{
	start(20);
	walk(1.8f, 3, 30);
	feed(vec3(NAN, 0, 0));
	feed(vec3(0, INFINITY, 1e30f));
	walk(1.8f, 3, 30);
	steps_update(&steps, INT64_MAX, held(90, 0));
	steps_update(&steps, INT64_MIN, held(90, 0));
	now_ns = last_step_ns = 0;
	walk(1.8f, 3, 30);
	assert_in_range(steps.count, 87, 91);
}

UNIT_MAIN(UNIT(counts_every_pace_at_every_rate),
	  UNIT(counts_steps_not_other_multiples_of_the_stride),
	  UNIT(follows_changes_of_pace_and_pauses), UNIT(reports_within_two_seconds_once_under_way),
	  UNIT(counts_with_the_phone_swinging_on_a_thigh),
	  UNIT(a_dozen_shakes_up_and_down_are_no_walk),
	  UNIT(counts_pacing_with_the_phone_held_in_front),
	  UNIT(a_ride_neither_begins_a_walk_nor_prolongs_one),
	  UNIT(samples_slightly_out_of_order_do_not_end_a_walk), UNIT(a_few_jolts_are_no_walk),
	  UNIT(rhythmic_handling_is_no_walk), UNIT(vibration_does_not_alias_into_steps),
	  UNIT(goes_on_after_bad_samples_and_times))
