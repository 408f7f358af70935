#include "base/machine.h"

#include <fcntl.h>
#include <limits.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/file.h"
#include "base/text.h"

void machine_read_property(const char *system_root, const char *name,
			   char list[static MACHINE_PROPERTY_SIZE])
{
	char path[PATH_MAX];

	text_format(path, sizeof(path), "%s/sys/firmware/devicetree/base/%s", system_root, name);
	memset(list, 0, MACHINE_PROPERTY_SIZE);

	autoclose int fd = open(path, O_RDONLY | O_CLOEXEC);

	if (fd >= 0)
		fd_read_all(fd, list, MACHINE_PROPERTY_SIZE - 2);
}

static bool has_compatible(const char *system_root, const char *const *prefixes, size_t count)
{
	char list[MACHINE_PROPERTY_SIZE];

	machine_read_property(system_root, "compatible", list);
	for (const char *entry = list; *entry; entry += strlen(entry) + 1)
		for (size_t i = 0; i < count; i++)
			if (text_after(entry, prefixes[i]))
				return true;
	return false;
}

bool machine_is_qualcomm(const char *system_root)
{
	return has_compatible(system_root, (const char *const[]){ "qcom," }, 1);
}

bool machine_has_sensor_manager(const char *system_root)
{
	/* A row for each die, with the other names that it is sold under. */
	/* clang-format off */
	static const char *const chips[] = {
		"qcom,msm8226", "qcom,msm8926", "qcom,apq8026",
		"qcom,msm8974", "qcom,apq8074",
		"qcom,msm8917", "qcom,msm8920", "qcom,qm215",
		"qcom,msm8937", "qcom,msm8940",
		"qcom,msm8953", "qcom,sdm450", "qcom,sdm632",
		"qcom,msm8996", "qcom,apq8096",
		"qcom,msm8998", "qcom,apq8098",
		"qcom,sdm630", "qcom,sdm636", "qcom,sdm660", "qcom,sda660",
	};
	/* clang-format on */

	return has_compatible(system_root, chips, ARRAY_SIZE(chips));
}
