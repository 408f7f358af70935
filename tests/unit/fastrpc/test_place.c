#include "tests/rigs/unit.h"

#include <errno.h>
#include <string.h>

#include "fastrpc/place.h"

static void names_resolve(void **state)
{
	static const struct {
		const char *name, *path, *local;
		bool writable;
	} cases[] = {
		{ "/system//vendor/etc/sensors/config/", "/vendor/etc/sensors/config",
		  "sensors/config" },
		{ "/vendor/etc/sensors/configs", "/vendor/etc/sensors/configs", "" },
		{ "/mnt/vendor/persist/sensors/registry/registry/a.b",
		  "/persist/sensors/registry/registry/a.b", "sensors/registry/a.b", true },
		{ "/persist/sensors/registry/registry/../sns_reg_version",
		  "/persist/sensors/registry/sns_reg_version", "sensors/sns_reg_version", true },
		{ "/mnt/vendor/mnt/vendor/persist/sensors/registry/sns_reg_ctrl",
		  "/persist/sensors/registry/sns_reg_ctrl", "", true },
		{ "/persist/sensors/../wlan", "/persist/wlan", "" },
		{ "/persist/sensors/...", "/persist/sensors/...", "", true },
		{ "./lib.so", "/vendor/dsp/lib.so", "dsp/adsp/lib.so" },
		{ "../../../../etc/passwd", "/etc/passwd", "" },
		{ "/sys/devices/soc0/../../../..", "/", "" },
	};
	struct place place;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_int_equal(place_resolve(cases[i].name, "ADSP_LIBRARY_PATH", "adsp", &place),
				 0);
		assert_string_equal(place.path, cases[i].path);
		assert_string_equal(place.local, cases[i].local);
		assert_int_equal(place.writable, cases[i].writable);
	}
}

static void a_long_name_is_refused_and_not_cut(void **state)
{
	char name[PLACE_PATH_SIZE + 1] = "/persist/sensors/";
	struct place place;

	memset(name + strlen(name), 'x', PLACE_PATH_SIZE - strlen(name));
	assert_int_equal(place_resolve(name, NULL, "sdsp", &place), -ENAMETOOLONG);
	name[PLACE_PATH_SIZE - 1] = '\0';
	assert_int_equal(place_resolve(name, NULL, "sdsp", &place), 0);
}

UNIT_MAIN(UNIT(names_resolve), UNIT(a_long_name_is_refused_and_not_cut))
