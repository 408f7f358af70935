#include "sensors/drivers/mtk_hf/device.h"

#include <string.h>
#include <unistd.h>

#include "base/device.h"

#define IOCTL_LETTER 'a'
/* An argument holds a description at the least, and a command a calibration. */
#define ARGUMENT_MIN 41
#define COMMAND_MIN 52

int hf_ask(int fd, size_t argument_size, enum hf_request request, int number,
	   uint8_t payload[static HF_SIZE_MAX])
{
	uint8_t argument[HF_SIZE_MAX] = { (uint8_t)number };
	unsigned int direction = request == HF_REPORT_BIAS ? _IOC_WRITE : _IOC_READ | _IOC_WRITE;
	size_t offset = hf_payload_offset(argument_size);

	memcpy(argument + offset, payload, argument_size - offset);

	int result = device_ioctl(
		fd,
		_IOC(direction, IOCTL_LETTER, (unsigned int)request, (unsigned int)argument_size),
		argument);

	memcpy(payload, argument + offset, argument_size - offset);
	return MIN(result, 0);
}

/* Success is 0, and not the length. */
int hf_send(int fd, size_t command_size, const struct hf_command *command)
{
	uint8_t bytes[HF_SIZE_MAX];

	hf_command_encode(command, bytes, command_size);
	return write(fd, bytes, command_size) < 0 ? -errno : 0;
}

/* The size is part of the request's number. The kernel logs each wrong one, so the usual go first.
 */
size_t hf_probe_argument(int fd)
{
	static const size_t usual[] = { 68, 65, 132, 168 };

	for (size_t i = 0; i <= ARRAY_SIZE(usual) + HF_SIZE_MAX - ARGUMENT_MIN; i++) {
		size_t size =
			i < ARRAY_SIZE(usual) ? usual[i] : ARGUMENT_MIN + i - ARRAY_SIZE(usual);
		int error = hf_ask(fd, size, HF_IS_PRESENT, HANDSET_SENSOR_ACCELEROMETER,
				   (uint8_t[HF_SIZE_MAX]){ 0 });

		if (error != -EINVAL)
			return error ? 0 : size;
	}
	return 0;
}

/* Less than a record is refused, even while the queue is empty. */
size_t hf_probe_record(int fd)
{
	uint8_t record[HF_SIZE_MAX];

	for (size_t size = HF_RECORD_HEAD_BYTES; size <= HF_SIZE_MAX; size += 4)
		if (read(fd, record, size) >= 0 || errno == EAGAIN)
			return size > HF_RECORD_HEAD_BYTES ? size : 0;
	return 0;
}

size_t hf_probe_command(int fd, int number)
{
	for (size_t size = COMMAND_MIN; size <= HF_SIZE_MAX; size++)
		if (hf_send(fd, size, &(struct hf_command){ number, HF_DISABLE }) != -EINVAL)
			return size;
	return 0;
}
