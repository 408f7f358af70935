#include "sensors/drivers/iio/rate.h"

#include <math.h>
#include <string.h>

#include "sensors/drivers/iio/attribute.h"

#define MAX_RATES 64
/* Android accepts 90% of a requested rate, and the next rate up often costs twice the power. */
#define ENOUGH 0.95

static double choose_in_range(double low, double step, double high, double wanted_hz)
{
	double hz = step > 0 ? low + step * ceil((wanted_hz - low) / step - 1e-9) : wanted_hz;

	return fmax(fmin(fmax(hz, low), fmin(high, IIO_RATE_MAX_HZ)), 0);
}

double rate_choose(const char *available, double wanted_hz)
{
	double rates[MAX_RATES], fastest = 0, best = 0;
	size_t count = attribute_parse_numbers(available, rates, MAX_RATES);

	if (strchr(available, '['))
		return count == 3 ? choose_in_range(rates[0], rates[1], rates[2], wanted_hz) : 0;
	for (size_t i = 0; i < count; i++) {
		if (rates[i] <= 0 || rates[i] > IIO_RATE_MAX_HZ)
			continue;
		fastest = fmax(fastest, rates[i]);
		if (rates[i] >= wanted_hz * ENOUGH && (best == 0 || rates[i] < best))
			best = rates[i];
	}
	return best > 0 ? best : fastest;
}

double rate_choose_between(const char *available, double wanted_hz)
{
	double slowest = rate_choose(available, 0),
	       fastest = rate_choose(available, IIO_RATE_MAX_HZ);

	return fmin(fmax(wanted_hz, slowest), fastest);
}
