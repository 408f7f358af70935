#include "sensors/config/board.h"

#include <ctype.h>
#include <fcntl.h>

#include "base/cleanup.h"
#include "base/file.h"
#include "base/text.h"

static void join_names(char *names, size_t length)
{
	for (size_t i = 0; i < length; i++)
		if (!isgraph((unsigned char)names[i]))
			names[i] = names[i] ? '_' : ' ';
	names[length] = '\0';
	text_trim(names);
}

static bool read_tree(const char *path, char out[static BOARD_NAMES_MAX])
{
	autoclose int fd = open(path, O_RDONLY | O_CLOEXEC);
	ssize_t length = fd < 0 ? 0 : fd_read_all(fd, out, BOARD_NAMES_MAX - 1);

	join_names(out, (size_t)MAX(length, 0));
	return length > 0;
}

void board_read_names(char out[static BOARD_NAMES_MAX])
{
	char vendor[128], product[128];

	if (read_tree("/sys/firmware/devicetree/base/compatible", out) ||
	    read_tree("/proc/device-tree/compatible", out) ||
	    file_read_text(AT_FDCWD, "/sys/class/dmi/id/sys_vendor", vendor, sizeof(vendor)) ||
	    file_read_text(AT_FDCWD, "/sys/class/dmi/id/product_name", product, sizeof(product)))
		return;
	join_names(out, (size_t)snprintf(out, BOARD_NAMES_MAX, "dmi:%s:%s", vendor, product));
}
