/* The simulator answers discovery through us; from the enable on, we send the samples ourselves. */
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <unistd.h>

#include "base/unix_socket.h"
#include "bench/sensors/path.h"
#include "handset/handset.h"
#include "sensors/drivers/ssc/protocol.h"

struct indication {
	uint8_t bytes[2048];
	size_t length;
};

static int front, back;
static struct sockaddr_un service;
static socklen_t service_length = sizeof(service);
static struct ssc_suid accelerometer;
static struct handset *handset;
static struct indication single, batch;

static bool is_enable(const uint8_t *bytes, size_t length)
{
	struct qmi_message message;
	struct ssc_request request;
	struct ssc_bytes protobuf;
	const char *cause;

	if (qmi_message_parse(bytes, length, &message, &cause) || ssc_unwrap(&message, &protobuf) ||
	    ssc_decode(protobuf, SSC_REQUEST_FIELDS, &request))
		return false;
	accelerometer = request.suid;
	return request.id == SSC_ENABLE_CONTINUOUS;
}

static void *pass_discovery(void *unused)
{
	static uint8_t bytes[QMI_MESSAGE_MAX];
	struct pollfd watches[] = { { front, POLLIN }, { back, POLLIN } };

	while (poll(watches, 2, -1) > 0) {
		ssize_t length = watches[0].revents ? recvfrom(front, bytes, sizeof(bytes), 0,
							       &service, &service_length)
						    : recv(back, bytes, sizeof(bytes), 0);

		require(length > 0, "recv");
		if (!watches[0].revents)
			sendto(front, bytes, (size_t)length, 0, &service, service_length);
		else if (is_enable(bytes, (size_t)length))
			break;
		else
			send(back, bytes, (size_t)length, 0);
	}
	return NULL;
}

/* As a core sends it: each float with a tag of its own. */
static void build_indication(struct indication *indication, size_t count)
{
	static const uint8_t sample[] = { 0x0D, 0,    0, 0, 0,	  0x0D, 0,    0, 0,
					  0,	0x0D, 0, 0, 0x1D, 0x41, 0x10, 3 };
	uint8_t encoded[sizeof(indication->bytes)];
	struct writer events = writer_from(encoded, sizeof(encoded)), *out;
	struct qmi_builder builder;

	ssc_encode(&events, SSC_EVENTS_FIELDS, &(struct ssc_events){ accelerometer });
	for (size_t i = 0; i < count; i++)
		ssc_append(&events, SSC_EVENTS_EVENT_TAG, SSC_EVENT_FIELDS,
			   &(struct ssc_event){ SSC_EVENT_SAMPLE,
						SSC_TICKS_PER_S + i,
						{ sample, sizeof(sample) } });

	qmi_builder_start(&builder, indication->bytes, sizeof(indication->bytes), QMI_INDICATION, 1,
			  SSC_QMI_LARGE_EVENTS);
	writer_le64(qmi_builder_tlv(&builder, SSC_TLV_EVENTS_CLIENT), 1);
	out = qmi_builder_tlv(&builder, SSC_TLV_EVENTS);
	writer_le16(out, (uint16_t)events.length);
	writer_bytes(out, encoded, events.length);
	indication->length = (size_t)qmi_builder_finish(&builder);
}

static void service_open(char **arguments)
{
	pthread_t thread;

	front = unix_socket_bind(arguments[0], SOCK_DGRAM, 0600);
	back = unix_socket_connect(arguments[1], SOCK_DGRAM);
	require(front >= 0 && back >= 0, "socket");
	require(!bind(back, &(struct sockaddr){ AF_UNIX }, sizeof(sa_family_t)), "bind");
	require(!fcntl(front, F_SETFL, 0) && !fcntl(back, F_SETFL, 0), "fcntl");
	pthread_create(&thread, NULL, pass_discovery, NULL);
	fputs("ready\n", stderr);

	for (int tries = 0; handset_connect(arguments[2], &handset) < 0; tries++) {
		require(tries < 3000, "connect");
		usleep(10000);
	}
	require(!handset_subscribe(handset, handset_find(handset, "accelerometer"), 0, 0),
		"subscribe");
	pthread_join(thread, NULL);
	require(!connect(front, &service, service_length), "connect");
	build_indication(&single, 1);
	build_indication(&batch, BATCH_MAX);
}

/* As any reader of a FIFO does, which makes the service size its queue for one. */
static void service_ask_for_batches(void)
{
	require(!handset_subscribe(handset, handset_find(handset, "accelerometer"), 0,
				   60 * NS_PER_S),
		"subscribe");
}

static void service_send(size_t count)
{
	const struct indication *indication = count == 1 ? &single : &batch;

	require(send(front, indication->bytes, indication->length, 0) > 0, "send");
}

static size_t service_receive(size_t *dropped)
{
	struct handset_event events[256];
	int count = handset_read(handset, events, ARRAY_SIZE(events), -1);

	if (count == 1 && events[0].type == HANDSET_NOTICE_DROPPED) {
		*dropped += (size_t)events[0].count;
		return 0;
	}
	require(count > 0 && events[0].type == HANDSET_SENSOR_ACCELEROMETER &&
			events[0].values[2] == 9.8125f,
		"read");
	return (size_t)count;
}

const struct path service_path = { service_open, service_ask_for_batches, service_send,
				   service_receive };
