#include "base/machine.h"

#include <fcntl.h>
#include <limits.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/file.h"
#include "base/text.h"

bool machine_is_qualcomm(const char *system_root)
{
	char path[PATH_MAX], list[512];

	text_format(path, sizeof(path), "%s/sys/firmware/devicetree/base/compatible", system_root);

	autoclose int fd = open(path, O_RDONLY | O_CLOEXEC);
	ssize_t length = fd < 0 ? 0 : fd_read_all(fd, list, sizeof(list));

	return length > 0 && memmem(list, (size_t)length, "qcom,", strlen("qcom,"));
}
