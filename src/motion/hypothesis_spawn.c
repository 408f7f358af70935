#include "motion/hypothesis_spawn.h"

/* Physics: the Earth's field and a phone's iron, in µT. */
#define STRENGTH_TYPICAL 45.f
#define STRENGTH_RANGE 20.f
#define STRENGTH_TAIL 8.f /* by which a building takes the field beyond that range */
#define FIELD_PRIOR 20.f  /* on each level axis */
#define UNKNOWN_IRON 100.f

/* Tuned on simulations. */
#define KNOWN_BIAS 0.02f   /* rad/s, over all axes: it was restored or learnt */
#define ODDS_STALE 2.f	   /* against a calibration that was saved or learnt being wrong */
#define ODDS_HOPELESS 20.f /* at which a hypothesis is not worth trying */

/* Tuned on recordings: standard deviations with which hypotheses begin. */
#define GOOD_IRON 0.054f   /* µT */
#define FAIR_IRON 12.f	   /* µT */
#define NEW_IRON 11.f	   /* µT */
#define SMALL_BIAS 0.0016f /* rad/s */

/* Tuned on recordings: the logarithm of the odds against each. */
#define ODDS_FAIR_IRON 2.3f
#define ODDS_UNKNOWN_IRON 5.5f
#define ODDS_LARGE_BIAS 0.88f
#define ODDS_NEW_IRON 1.4f
#define ODDS_NEW_PLACE 6.9f
#define ODDS_BY_LEAD 0.1f /* in addition, for each second that the leader has led */
#define ODDS_AFRESH 10.f
#define ODDS_AFRESH_BY_LEAD 4.2f

/* Tuned on recordings: the seconds of movement from one supposed change to the next. */
#define CHANGE_SECONDS 1.2f

/* What a hypothesis supposes. */
struct prior {
	enum {
		IRON_KEPT,
		IRON_UNKNOWN, /* whatever explains the reading */
	} iron;
	float iron_deviation; /* or 0 to know it as well as before */
	bool new_field;
	float bias_deviation; /* from what is assumed, or 0 to suppose nothing */
	float log_prior, log_prior_by_lead;
};

/* Returns the logarithm of how likely the field is, that the reading then leaves. */
static float apply(const struct prior *prior, const struct strapdown *strapdown,
		   struct field_model *model)
{
	struct mag_calibration calibration = field_model_calibration(model);
	struct vec3 field = field_model_field(model);
	float excess;

	if (prior->iron == IRON_UNKNOWN) {
		if (prior->new_field) {
			field = vec3(0, 0, field.z);
			field_model_set_field(model, field, FIELD_PRIOR);
		}
		field = mat3_apply_transposed(&strapdown->frame, field);
		field_model_set_iron(model, vec3_sub(strapdown->field, field),
				     prior->iron_deviation);
		return 0;
	}
	if (prior->iron_deviation > 0)
		field_model_set_iron(model, calibration.hard_iron,
				     sqrtf(field_model_iron_variance(model) / 3 +
					   square(prior->iron_deviation)));
	field = mat3_apply(&strapdown->frame,
			   mag_calibration_apply(&calibration, strapdown->field));
	field_model_set_field(model, field, FIELD_PRIOR);
	excess = fabsf(vec3_length(field) - STRENGTH_TYPICAL) - STRENGTH_RANGE;
	return -square(MAX(excess, 0) / STRENGTH_TAIL);
}

void spawner_start(struct spawner *spawner, struct hypotheses *hypotheses,
		   const struct attitude *attitude, const struct strapdown *strapdown,
		   const struct mag_calibration *calibration, float error)
{
	/* The iron is as assumed, near that, or anything; the bias is as assumed, or anything. */
	static const struct prior starts[] = {
		{ IRON_KEPT, GOOD_IRON, true, SMALL_BIAS, 0 },
		{ IRON_KEPT, FAIR_IRON, true, SMALL_BIAS, -ODDS_FAIR_IRON },
		{ IRON_KEPT, FAIR_IRON, true, 0, -ODDS_FAIR_IRON - ODDS_LARGE_BIAS },
		{ IRON_UNKNOWN, UNKNOWN_IRON, true, SMALL_BIAS, -ODDS_UNKNOWN_IRON },
		{ IRON_UNKNOWN, UNKNOWN_IRON, true, 0, -ODDS_UNKNOWN_IRON - ODDS_LARGE_BIAS },
	};
	bool known = kalman_vector_variance(&attitude->kalman, GYRO_BIAS) < square(KNOWN_BIAS);
	struct vec3 bias = known ? attitude_bias(attitude) : vec3(0, 0, 0);
	struct field_model blank, models[ARRAY_SIZE(starts)];
	float scores[ARRAY_SIZE(starts)], best = -INFINITY;

	*spawner = (struct spawner){ 0 };
	field_model_init(&blank, attitude, &calibration->soft_iron);
	field_model_set_iron(&blank, calibration->hard_iron,
			     isfinite(error) ? error / sqrtf(3) : 0);
	hypotheses_clear(hypotheses);
	for (size_t i = 0; i < ARRAY_SIZE(starts); i++) {
		models[i] = blank;
		scores[i] = starts[i].log_prior + apply(&starts[i], strapdown, &models[i]);
		if (isfinite(error) && starts[i].iron_deviation > GOOD_IRON)
			scores[i] -= ODDS_STALE;
		if (starts[i].bias_deviation > 0)
			scores[i] += field_model_suppose_bias(&models[i], bias,
							      starts[i].bias_deviation);
		best = fmaxf(best, scores[i]);
	}
	for (size_t i = 0; i < ARRAY_SIZE(starts); i++) {
		if (scores[i] > best - ODDS_HOPELESS)
			hypotheses_add(hypotheses, &models[i], scores[i] - best, 0);
	}
	hypotheses_rank(hypotheses);
}

void spawner_step(struct spawner *spawner, struct hypotheses *hypotheses,
		  const struct field_step *step)
{
	static const struct prior changes[] = {
		/* A magnetic cover, or a jump in the system's calibration. */
		{ IRON_UNKNOWN, NEW_IRON, false, 0, -ODDS_NEW_IRON },
		/* A new place, or a start beside a magnet. */
		{ IRON_KEPT, 0, true, 0, -ODDS_NEW_PLACE, -ODDS_BY_LEAD },
		/* Everything learnt so far is wrong. */
		{ IRON_UNKNOWN, UNKNOWN_IRON, true, 0, -ODDS_AFRESH, -ODDS_AFRESH_BY_LEAD },
	};
	const struct hypothesis *leader = hypotheses->all;
	const struct prior *prior = &changes[spawner->turn];
	struct field_model model;
	float log_prior;

	spawner->seconds += step->strapdown->interval.seconds * step->report->activity;
	if (spawner->seconds < CHANGE_SECONDS || !hypotheses_disturbed(hypotheses))
		return;
	spawner->seconds = 0;
	spawner->turn = (spawner->turn + 1) % ARRAY_SIZE(changes);
	model = leader->model;
	log_prior = prior->log_prior + prior->log_prior_by_lead * leader->lead_seconds +
		    apply(prior, step->strapdown, &model);
	if (log_prior > -ODDS_HOPELESS)
		hypotheses_add(hypotheses, &model, log_prior, 1 + (int)(prior - changes));
}
