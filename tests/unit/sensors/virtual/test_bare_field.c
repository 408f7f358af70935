#include "sensors/virtual/bare_field.h"
#include "tests/rigs/unit.h"

static struct vec3 earth(float microtesla, float dip_degrees, float heading_degrees)
{
	float level = microtesla * cosf(RADIANS(dip_degrees));

	return vec3(-level * sinf(RADIANS(heading_degrees)), level * cosf(RADIANS(heading_degrees)),
		    -microtesla * sinf(RADIANS(dip_degrees)));
}

static bool passes(struct bare_field *bare, struct vec3 field)
{
	bare_field_feed(bare, field, vec3(0, 0, 9.8f));
	return bare->verdict == BARE_FIELD_PLAUSIBLE;
}

static void strength_and_dip_must_go_together(void **state)
{
	static const struct {
		float microtesla, dip;
		bool passes;
	} places[] = {
		{ 49, 66, true },  /* central Europe */
		{ 42, -14, true }, /* Singapore */
		{ 57, -64, true }, /* Sydney */
		{ 33, -10, true }, /* the Gulf of Guinea */
		{ 55, 5, false },  /* too strong for the equator */
		{ 35, 65, false }, /* too weak for that dip */
		{ 56, 85, false }, /* near a pole */
		{ 70, 70, false },
	};

	for (size_t i = 0; i < ARRAY_SIZE(places); i++)
		assert_int_equal(passes(&(struct bare_field){ 0 },
					earth(places[i].microtesla, places[i].dip, 30)),
				 places[i].passes);
}

static void a_turn_shows_up_iron_that_passed_at_first(void **state)
{
	struct bare_field clean = { 0 }, tainted = { 0 };
	struct vec3 iron = vec3(20, -20, 0);

	assert_false(passes(&clean, vec3(0, 0, 0)));
	for (int heading = 0; heading <= 360; heading += 2) {
		bool passed = passes(&tainted, vec3_add(earth(49, 66, (float)heading), iron));

		assert_true(passes(&clean, earth(49, 66, (float)heading)));
		if (heading == 0 || heading >= 60)
			assert_int_equal(passed, heading == 0);
	}
}

UNIT_MAIN(cmocka_unit_test(strength_and_dip_must_go_together),
	  cmocka_unit_test(a_turn_shows_up_iron_that_passed_at_first))
