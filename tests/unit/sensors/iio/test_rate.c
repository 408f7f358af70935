#include "sensors/drivers/iio/rate.h"
#include "tests/rigs/unit.h"

static void the_slowest_rate_that_serves(void **state)
{
	static const struct {
		const char *available;
		double wanted_hz, chosen_hz;
	} cases[] = {
		{ "12.500000 26.000000 52.000000 104.000000", 50, 52 },
		{ "400 100 0.781250 25\n", 1, 25 },
		{ "0 10 50", 0.1, 10 },
		{ "48 96", 50, 48 },
		{ "10 20", 200, 20 },
		{ "[4 4 1000]", 10, 12 },
		{ "[0.5 0.1 2]", 0.8, 0.8 },
		{ "[4 4 1000]", 1, 4 },
		{ "[4 4 1000]", 5000, 1000 },
		{ "[1 0 100]", 33, 33 },
		{ "[1 100]", 33, 0 },
		{ "", 10, 0 },
		{ "fast slow", 10, 0 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		assert_near(rate_choose(cases[i].available, cases[i].wanted_hz), cases[i].chosen_hz,
			    1e-9);
}

UNIT_MAIN(UNIT(the_slowest_rate_that_serves))
