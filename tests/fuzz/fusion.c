/* Each 8 bytes are a reading, how it is scaled, how the clock moves and how often it repeats. */
#include "motion/fusion.h"

#include <stdlib.h>

#include "motion/accel_calibrator.h"
#include "tests/fuzz/fuzz.h"

static void check(struct quat q)
{
	if (!(fabsf(q.w * q.w + q.x * q.x + q.y * q.y + q.z * q.z - 1) < 1e-4f))
		abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const float scales[] = { 0, 1e-30f, 0.001f, 0.01f, 0.1f, 1, 40, NAN };
	static const int64_t steps_ns[] = {
		0, 1, 5000000, 20000000, 100000000, 490000000, -3000000, INT64_MAX,
	};
	struct vec3 readings[3] = { 0 };
	struct accel_calibrator calibrator;
	struct fusion fusion;
	uint64_t now_ns = 0;

	fusion_init(&fusion);
	accel_calibrator_init(&calibrator, NULL);
	for (size = MIN(size, 1024); size >= 8; data += 8, size -= 8) {
		struct vec3 reading = vec3((int8_t)data[0], (int8_t)data[1], (int8_t)data[2]);

		readings[data[3] % 3] = vec3_scale(reading, scales[data[4] % 8]);
		for (int i = 0; i <= data[7] % 32; i++) {
			int64_t time_ns = (int64_t)(now_ns += (uint64_t)steps_ns[data[5] % 8]);
			struct vec3 dither = vec3(data[6] & 8 ? 0.001f * (float)i : 0, 0, 0);

			if (data[6] & 1)
				fusion_feed_gyroscope(&fusion, time_ns,
						      vec3_add(readings[0], dither));
			if (data[6] & 2)
				fusion_feed_accelerometer(&fusion, time_ns,
							  vec3_add(readings[1], dither));
			if (data[6] & 4)
				fusion_feed_magnetometer(&fusion, time_ns,
							 vec3_add(readings[2], dither));
			accel_calibrator_feed(&calibrator, time_ns, readings[1]);
			check(fusion_orientation(&fusion));
		}
		check(fusion_geomagnetic_orientation(&fusion));
		if (!(fusion_heading_error(&fusion) <= PI) ||
		    !isfinite(vec3_length(fusion_field(&fusion))) ||
		    !accel_calibration_plausible(&calibrator.calibration))
			abort();
	}
	return 0;
}
