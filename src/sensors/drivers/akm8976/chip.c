#include "sensors/drivers/akm8976/chip.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>

#include "base/device.h"
#include "base/log.h"

#define BYTES_PER_READ 3

int akm_chip_open(const char *path)
{
	int fd = open(path, O_RDWR | O_CLOEXEC);

	if (fd >= 0)
		return fd;
	return log_fail(-errno, "cannot open %s: %s\n%s", path, strerror(errno),
			errno == EACCES ? "Run as the user compass, or as root."
					: "It needs a kernel with the akm8976 driver.");
}

int akm_chip_call(int fd, unsigned long request, void *argument)
{
	int result = device_ioctl(fd, request, argument);

	return MIN(result, 0);
}

int akm_chip_set_mode(int fd, enum akm_mode mode)
{
	return akm_chip_call(fd, AKM_SET_MODE, &(int16_t){ (int16_t)mode });
}

int akm_chip_read(int fd, enum akm_register first, uint8_t *bytes, size_t count)
{
	uint8_t transfer[AKM_TRANSFER_SIZE] = { (uint8_t)count, (uint8_t)first };
	int error = akm_chip_call(fd, AKM_READ, transfer);

	memcpy(bytes, transfer + 1, count);
	return error;
}

int akm_chip_write(int fd, enum akm_register first, const uint8_t *bytes, size_t count)
{
	uint8_t transfer[AKM_TRANSFER_SIZE] = { (uint8_t)(count + 1), (uint8_t)first };

	memcpy(transfer + 2, bytes, count);
	return akm_chip_call(fd, AKM_WRITE, transfer);
}

int akm_chip_read_eeprom(int fd, enum akm_register first, void *bytes, size_t count)
{
	int error = akm_chip_set_mode(fd, AKM_MODE_EEPROM);

	for (unsigned int done = 0; done < count && !error; done += BYTES_PER_READ)
		error = akm_chip_read(fd, first + done, (uint8_t *)bytes + done,
				      MIN(count - done, BYTES_PER_READ));

	int power_error = akm_chip_set_mode(fd, AKM_MODE_POWER_DOWN);

	return error ? error : power_error;
}

int akm_chip_measure(int fd, struct akm_frame *frame)
{
	uint8_t count_and_rate[2] = { 0 };

	*frame = (struct akm_frame){ 0 };

	int error = akm_chip_set_mode(fd, AKM_MODE_SINGLE);

	if (!error)
		error = akm_chip_call(fd, AKM_GETDATA, frame);
	if (!error)
		error = akm_chip_call(fd, AKM_GET_NUMFRQ, count_and_rate);
	return error;
}
