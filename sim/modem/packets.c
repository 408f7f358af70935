#include <errno.h>
#include <fcntl.h>
#include <linux/if.h>
#include <linux/if_ether.h>
#include <linux/if_tun.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

#include "base/bytes.h"
#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "sim/modem/simulator.h"

#define PACKET_MAX 1500
#define QMAP_HEADER_SIZE 4
#define QMAP_COMMAND 0x80
#define QMAP_PADDING 0x3F
#define ARP_SIZE 28

static const uint8_t own_address[ETH_ALEN] = { 0x02, 0x50, 0xF3, 0, 0, 1 };

/* The call that has the packet's source or destination address. No other packet passes. */
static const struct bearer *find_owner(const struct baseband *baseband, struct reader packet,
				       bool as_source)
{
	int version = packet.left ? packet.at[0] >> 4 : 0;
	enum sim_family family = version == 4 ? FAMILY_4 : FAMILY_6;
	size_t size = version == 4 ? 4 : 16;

	reader_bytes(&packet, (version == 4 ? 12u : 8u) + (as_source ? 0 : size));

	const uint8_t *address = reader_bytes(&packet, size);

	for (int i = 0; address && (version == 4 || version == 6) && i < BEARERS_MAX; i++) {
		const struct bearer *bearer = &baseband->bearers[i];

		if (bearer->active && bearer->family & family &&
		    memcmp(bearer_addresses(i + 1, family).local, address, size) == 0)
			return bearer;
	}
	return NULL;
}

static void send_up(struct sim_modem *simulator, struct reader packet, int mux_id)
{
	const struct bearer *bearer = find_owner(&simulator->baseband, packet, true);

	if (bearer && bearer->mux_id == mux_id &&
	    write(simulator->packets.tun.fd, packet.at, packet.left) < 0)
		log_debug("a packet is lost: %s", strerror(errno));
}

static void write_ethernet_header(struct writer *out, const struct sim_packets *packets, int type)
{
	writer_bytes(out, packets->host_address, ETH_ALEN);
	writer_bytes(out, own_address, ETH_ALEN);
	writer_be16(out, (uint16_t)type);
}

/* The modem stands in for every address that the host asks about. */
static void answer_arp(struct sim_packets *packets, const uint8_t *request)
{
	uint8_t frame[ETH_HLEN + ARP_SIZE];
	struct writer out = writer_from(frame, sizeof(frame));

	write_ethernet_header(&out, packets, ETH_P_ARP);
	writer_bytes(&out, request, 6);
	writer_be16(&out, 2);
	writer_bytes(&out, own_address, ETH_ALEN);
	writer_bytes(&out, request + 24, 4);
	writer_bytes(&out, request + 8, 10);
	send(packets->host.fd, frame, out.length, 0);
}

static void take_ethernet(struct sim_modem *simulator, struct reader in)
{
	reader_bytes(&in, ETH_ALEN);
	reader_copy(&in, simulator->packets.host_address, ETH_ALEN);
	if (reader_be16(&in) != ETH_P_ARP)
		send_up(simulator, in, 0);
	else if (reader_left(&in) >= ARP_SIZE)
		answer_arp(&simulator->packets, in.at);
}

static void take_qmap(struct sim_modem *simulator, struct reader in)
{
	while (reader_left(&in) > QMAP_HEADER_SIZE) {
		uint8_t flags = reader_u8(&in), mux_id = reader_u8(&in);
		struct reader frame = reader_slice(&in, reader_be16(&in));

		if (!(flags & QMAP_COMMAND))
			send_up(simulator,
				reader_slice(&frame, frame.left - (flags & QMAP_PADDING)), mux_id);
	}
}

static void from_host(struct loop_io *io, uint32_t events)
{
	struct sim_modem *simulator = container_of(io, struct sim_modem, packets.host);
	const struct sim_packet_format *format = &simulator->packets.format;
	uint8_t transfer[SIM_USB_TRANSFER_MAX];
	ssize_t length = read(io->fd, transfer, sizeof(transfer));
	struct reader in = reader_from(transfer, length < 0 ? 0 : (size_t)length);

	if (events & EPOLLOUT) {
		loop_io_set_events(io, EPOLLIN);
		loop_io_set_events(&simulator->packets.tun, EPOLLIN);
	}
	if (length <= 0)
		return;
	if (format->aggregation)
		take_qmap(simulator, in);
	else if (format->raw_ip)
		send_up(simulator, in, 0);
	else
		take_ethernet(simulator, in);
}

static void wrap(struct sim_modem *simulator, struct reader packet, struct writer *out)
{
	const struct bearer *bearer = find_owner(&simulator->baseband, packet, false);
	const struct sim_packet_format *format = &simulator->packets.format;
	size_t padding = format->aggregation ? -packet.left % 4 : 0;

	if (!bearer)
		return;
	if (format->aggregation) {
		writer_bytes(out, (uint8_t[]){ (uint8_t)padding, bearer->mux_id }, 2);
		writer_be16(out, (uint16_t)(packet.left + padding));
	} else if (!format->raw_ip) {
		write_ethernet_header(out, &simulator->packets,
				      packet.at[0] >> 4 == 4 ? ETH_P_IP : ETH_P_IPV6);
	}
	writer_bytes(out, packet.at, packet.left);
	writer_zeros(out, padding);
}

/* With QMAP, all that waits shares a transfer, as far as the host has allowed. */
static void from_network(struct loop_io *io, uint32_t events)
{
	struct sim_modem *simulator = container_of(io, struct sim_modem, packets.tun);
	const struct sim_packet_format *format = &simulator->packets.format;
	uint8_t transfer[SIM_USB_TRANSFER_MAX], packet[PACKET_MAX];
	struct writer out = writer_from(transfer, sizeof(transfer));
	uint32_t count = 0;
	ssize_t length;

	while ((length = read(io->fd, packet, sizeof(packet))) > 0) {
		wrap(simulator, reader_from(packet, (size_t)length), &out);
		if (!format->aggregation || ++count >= format->datagrams ||
		    out.length + QMAP_HEADER_SIZE + PACKET_MAX >
			    MIN(format->bytes, sizeof(transfer)))
			break;
	}
	/* The rest queues in the tun device until USB has caught up. */
	if (out.length && send(simulator->packets.host.fd, transfer, out.length, 0) < 0) {
		loop_io_set_events(io, 0);
		loop_io_set_events(&simulator->packets.host, EPOLLIN | EPOLLOUT);
	}
}

int sim_packets_start(struct sim_modem *simulator, const char *tun)
{
	struct ifreq request = { .ifr_flags = IFF_TUN | IFF_NO_PI };
	struct sim_packets *packets = &simulator->packets;
	struct loop *loop = simulator->baseband.loop;
	autoclose int fd = open("/dev/net/tun", O_RDWR | O_NONBLOCK | O_CLOEXEC);

	text_copy(request.ifr_name, sizeof(request.ifr_name), tun);
	if (fd < 0 || ioctl(fd, TUNSETIFF, &request) < 0 ||
	    loop_io_start(loop, &packets->tun, fd, EPOLLIN, from_network) < 0)
		return log_fail(-errno,
				"cannot open the tun device %s: %s\n"
				"It needs the module tun, and root.",
				tun, strerror(errno));
	take_fd(&fd);
	return loop_io_start(loop, &packets->host, simulator->usb.packets, EPOLLIN, from_host);
}

void sim_packets_stop(struct sim_modem *simulator)
{
	loop_io_stop(&simulator->packets.host);
	loop_io_close(&simulator->packets.tun);
}
