#include "qmi/transport.h"

#include <errno.h>

#include "base/log.h"

#define SOCKET_BUFFER_BYTES (2 << 20)

void qmi_socket_enlarge(int fd)
{
	static const int options[][2] = { { SO_RCVBUFFORCE, SO_RCVBUF },
					  { SO_SNDBUFFORCE, SO_SNDBUF } };
	const int size = SOCKET_BUFFER_BYTES;

	for (size_t i = 0; i < ARRAY_SIZE(options); i++)
		if (setsockopt(fd, SOL_SOCKET, options[i][0], &size, sizeof(size)) < 0)
			setsockopt(fd, SOL_SOCKET, options[i][1], &size, sizeof(size));
}

bool qmi_datagram_parse(const struct qmi_endpoint *endpoint, const void *buffer, size_t length,
			struct qmi_message *message)
{
	const char *cause = "it is larger than any QMI message";

	if (length <= QMI_MESSAGE_MAX && !qmi_message_parse(buffer, length, message, &cause))
		return true;
	log_limited("QMI service %u: dropped a malformed message of %zu bytes: %s",
		    endpoint->service, length, cause);
	return false;
}

int qmi_open_failed(const struct qmi_endpoint *endpoint, int error)
{
	if (endpoint->path)
		return log_fail(error, "cannot use the socket %s: %s\n%s", endpoint->path,
				strerror(-error),
				error == -EADDRINUSE
					? "Stop the program that serves it, or choose another path."
					: "Give a short path in a directory that you may use.");
	if (error == -EAFNOSUPPORT)
		return log_fail(error,
				"cannot reach QMI service %u: this kernel has no QRTR sockets\n"
				"On a Qualcomm phone, run 'modprobe qrtr qrtr-smd' or build the "
				"kernel with CONFIG_QRTR. Elsewhere, use handset-sim.",
				endpoint->service);
	return log_fail(error,
			"cannot reach QMI service %u over QRTR: %s\n"
			"Before Linux 5.7, check that qrtr-ns runs.",
			endpoint->service, strerror(-error));
}
