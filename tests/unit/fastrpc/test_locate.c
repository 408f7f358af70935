#include "tests/rigs/unit.h"

#include <errno.h>
#include <ftw.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "base/text.h"
#include "fastrpc/locate.h"

#define put(name, content) put_bytes(name, content, sizeof(content))
#define TREE "/sys/firmware/devicetree/base"

static char system_root[32], path[PATH_MAX];

static void put_bytes(const char *name, const char *content, size_t length)
{
	text_format(path, sizeof(path), "%s%s", system_root, name);
	assert_int_equal(directory_create(dirname(path), 0700), 0);
	text_format(path, sizeof(path), "%s%s", system_root, name);

	FILE *file = fopen(path, "w");

	fwrite(content, 1, length, file);
	fclose(file);
}

static void assert_finds(int (*find)(const char *, char *), int result, const char *expected)
{
	assert_int_equal(find(system_root, path), result);
	assert_string_equal(text_after(path, system_root), expected);
}

static void the_root_follows_from_the_device_tree(void **state)
{
	put("/usr/share/qcom/sdm845/OnePlus/oneplus6/sensors/config/a", "");
	put("/usr/share/qcom/sdm845/SHIFT/axolotl/sensors/config/a", "");
	put("/usr/share/qcom/sdm670/Google/sargo/dsp/a", "");

	put(TREE "/compatible", "shift,axolotl\0qcom,sdm845");
	put(TREE "/model", "SHIFT SHIFT6mq");
	assert_finds(fastrpc_find_root, 0, "/usr/share/qcom/sdm845/SHIFT/axolotl");

	put(TREE "/compatible", "oneplus,enchilada\0qcom,sdm845");
	put(TREE "/model", "OnePlus 6");
	assert_finds(fastrpc_find_root, 0, "/usr/share/qcom/sdm845/OnePlus/oneplus6");

	put(TREE "/compatible", "oneplus,fajita\0qcom,sdm845");
	put(TREE "/model", "OnePlus 6T");
	assert_finds(fastrpc_find_root, -ENOENT, "/usr/share/qcom/sdm845/OnePlus/fajita");

	put(TREE "/compatible", "google,sargo\0qcom,sdm670");
	put(TREE "/model", "Google Pixel 3a");
	assert_finds(fastrpc_find_root, -ENOENT, "/usr/share/qcom/sdm670/Google/sargo");
	put("/var/lib/droid-juicer/sensors/sensors/config/a", "");
	assert_finds(fastrpc_find_root, 0, "/var/lib/droid-juicer/sensors");
}

static void the_audio_dsp_serves_only_without_an_slpi(void **state)
{
	assert_finds(fastrpc_find_device, -ENOENT, "/dev/fastrpc-adsp");
	put("/dev/fastrpc-adsp", "");
	assert_finds(fastrpc_find_device, 0, "/dev/fastrpc-adsp");
	put_bytes("/sys/class/remoteproc/remoteproc2/firmware", "qcom/slpi.mbn\n", 14);
	assert_finds(fastrpc_find_device, -ENOENT, "/dev/fastrpc-sdsp");
	put("/dev/fastrpc-sdsp-secure", "");
	assert_finds(fastrpc_find_device, 0, "/dev/fastrpc-sdsp-secure");
}

static int set_up(void **state)
{
	return !mkdtemp(strcpy(system_root, "/tmp/handset-XXXXXX"));
}

static int remove_entry(const char *name, const struct stat *status, int kind, struct FTW *walk)
{
	return remove(name);
}

static int tear_down(void **state)
{
	return nftw(system_root, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

UNIT_MAIN(cmocka_unit_test_setup_teardown(the_root_follows_from_the_device_tree, set_up, tear_down),
	  cmocka_unit_test_setup_teardown(the_audio_dsp_serves_only_without_an_slpi, set_up,
					  tear_down))
