#include "sensors/drivers/akm8976/slider.h"

#include <fcntl.h>
#include <linux/input.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/text.h"
#include "sensors/drivers/akm8976/chip.h"

/* The kernels of these phones have no more. */
#define INPUT_DEVICES_MAX 32

int akm_slider_open(void)
{
	for (int number = 0; number < INPUT_DEVICES_MAX; number++) {
		char path[32], name[32] = "";

		text_format(path, sizeof(path), "/dev/input/event%d", number);

		autoclose int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);

		if (fd >= 0 && !akm_chip_call(fd, EVIOCGNAME(sizeof(name) - 1), name) &&
		    !strcmp(name, AKM_SLIDER_NAME))
			return take_fd(&fd);
	}
	return -1;
}

enum akm_slider akm_slider_position(int fd)
{
	unsigned long switches = 0;

	if (fd < 0 || akm_chip_call(fd, EVIOCGSW(sizeof(switches)), &switches) < 0)
		return AKM_SLIDER_CLOSED;
	return switches & 1u << SW_LID ? AKM_SLIDER_CLOSED : AKM_SLIDER_OPEN;
}
