#include "motion/pace.h"

/* Tuned on simulations. */
#define JITTER_MIN 1e-5f /* s */
#define MEMORY_MAX 1000.f

/* An error that jitter cannot explain is a dropped sample or a new rate: believe the timestamp. */
static float follow(struct pace *pace, float elapsed)
{
	float error = elapsed - pace->period;
	float n = pace->memory;

	if (n < 2 || fabsf(error) > 3 * pace->jitter) {
		elapsed = MAX(elapsed, 0);
		if (n < 4)
			pace->period = elapsed;
		pace->memory = MAX(n / 2, 2);
		return elapsed;
	}

	/* The gains of a straight line through the last n timestamps. */
	pace->memory = MIN(n + 1, MEMORY_MAX);
	error /= n * (n + 1);
	elapsed = pace->period + error * (4 * n - 2);
	pace->period += error * 6;
	return MAX(elapsed, 0);
}

float pace_advance(struct pace *pace, int64_t time_ns)
{
	float step = seconds_between(pace->last_ns, time_ns);
	float seconds;

	if (!pace_continues(pace, time_ns)) {
		*pace = (struct pace){ .last_ns = time_ns, .jitter = JITTER_MIN, .memory = 1 };
		return 0;
	}
	if (fabsf(step - pace->last_step) > pace->jitter)
		pace->jitter *= 1.05f;
	else if (pace->jitter > JITTER_MIN)
		pace->jitter *= 1 / 1.05f;
	pace->last_ns = time_ns;
	pace->last_step = step;

	pace->owed += step;
	seconds = follow(pace, pace->owed);
	pace->owed -= seconds;
	/* The clock was set back a little. Waiting for it to catch up would lose the motion. */
	if (pace->owed < -0.02f)
		pace->owed = 0;
	return seconds;
}
