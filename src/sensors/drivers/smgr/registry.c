#include "sensors/drivers/smgr/registry.h"

#include <errno.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "qmi/link.h"
#include "qmi/qrtr.h"
#include "sensors/drivers/smgr/protocol.h"
#include "sensors/drivers/smgr/registry_file.h"

/* The kernel's server goes and returns with the DSP, and gets this long to do so. */
#define TAKE_OVER_NS (2 * NS_PER_S)
/* Two of us that saw each other and both withdrew must not come back in step. */
#define STAGGER_NS (37 * NS_PER_MS)
#define LOOK_AGAIN_NS (2 * NS_PER_S)
#define RESPONSE_MAX (SMGR_GROUP_MAX + 32)

struct smgr_registry {
	struct loop *loop;
	struct qmi_endpoint endpoint;
	char socket_path[PATH_MAX];
	const char *file_path;
	struct smgr_registry_file file;

	struct loop_io names; /* QRTR's, which tells of all servers, ours too */
	bool listed;
	unsigned int servers;
	struct loop_timer review, look;

	struct qmi_server *server;
	unsigned int readers;
	unsigned long reads, unknown_reads;
};

static void review_soon(struct smgr_registry *registry, int64_t delay_ns);

static void write_group(struct smgr_registry *registry, uint16_t group, struct qmi_builder *builder)
{
	size_t offset, length = SMGR_GROUP_MAX;
	bool known = smgr_group_find(group, &offset, &length);

	registry->reads++;
	registry->unknown_reads += !known;
	writer_le16(qmi_builder_tlv(builder, QMI_TLV_RESULT), 0);
	writer_le16(qmi_builder_tlv(builder, SMGR_TLV_GROUP), group);

	struct writer *out = qmi_builder_tlv(builder, SMGR_TLV_GROUP_DATA);

	writer_le16(out, (uint16_t)length);
	/* After a refusal a Fairphone 3 asks again without end, while zeros satisfy it. */
	if (known)
		writer_bytes(out, registry->file.bytes + offset, length);
	else
		writer_zeros(out, length);
	log_debug("the DSP read the %sregistry group %u", known ? "" : "unknown ", group);
}

static void answer(void *data, struct qmi_peer *peer, const struct qmi_message *request)
{
	struct smgr_registry *registry = data;
	struct reader in = qmi_tlv(request, SMGR_TLV_SUBJECT);
	uint16_t group = reader_le16(&in);
	uint8_t buffer[RESPONSE_MAX];
	struct qmi_builder builder;

	if (!qmi_peer_data(peer))
		registry->readers++;
	qmi_peer_set_data(peer, registry);
	if (request->kind != QMI_REQUEST)
		return;
	qmi_builder_start(&builder, buffer, sizeof(buffer), QMI_RESPONSE, request->transaction,
			  request->id);
	if (request->id == SMGR_READ_GROUP && reader_ok(&in)) {
		write_group(registry, group, &builder);
	} else {
		log_limited("refused %s request 0x%04x to the sensor registry",
			    request->id == SMGR_READ_GROUP ? "a malformed" : "the", request->id);
		writer_le16(qmi_builder_tlv(&builder, QMI_TLV_RESULT), 1);
	}

	ssize_t length = qmi_builder_finish(&builder);

	if (length > 0)
		qmi_peer_send(peer, buffer, (size_t)length);
}

static void reader_left_us(void *data, struct qmi_peer *peer)
{
	struct smgr_registry *registry = data;

	registry->readers--;
	if (registry->servers > 1)
		review_soon(registry, 0);
}

/* Without the file there is no service: the DSP waits for it, but would keep wrong answers. */
static void serve(struct smgr_registry *registry)
{
	static const struct qmi_server_ops ops = { answer, reader_left_us };
	int error = smgr_registry_load(&registry->file, "", registry->file_path);

	/* A simulated DSP needs none unless it is told to. */
	if (error == -ENOENT && registry->endpoint.path && !registry->file_path)
		return;
	if (*registry->file.fault)
		log_warning("%s: %s\n" SMGR_REGISTRY_ADVICE,
			    error ? "cannot serve the sensor registry"
				  : "the sensor registry's last groups are served as zeros",
			    registry->file.fault);
	if (!error && !qmi_server_open(registry->loop, &registry->endpoint, &ops, registry,
				       &registry->server))
		log_info("serving the sensor registry from %s", registry->file.path);
}

/* A DSP that reads from us keeps its server, whoever else has come. */
static void review(struct loop_timer *timer)
{
	struct smgr_registry *registry = container_of(timer, struct smgr_registry, review);

	if (!registry->server && !registry->servers) {
		serve(registry);
	} else if (registry->server && registry->servers > 1 && !registry->readers) {
		log_info("leaving the sensor registry to its other server");
		qmi_server_close(take_pointer(registry->server));
	}
}

static void review_soon(struct smgr_registry *registry, int64_t delay_ns)
{
	loop_timer_start(registry->loop, &registry->review, delay_ns, review);
}

static void look(struct loop_timer *timer);

static void read_names(struct loop_io *io, uint32_t events)
{
	struct smgr_registry *registry = container_of(io, struct smgr_registry, names);
	struct qrtr_control packet;
	int error = qrtr_lookup_read(io->fd, &packet);

	if (error == -EAGAIN)
		return;
	if (error) {
		loop_io_close(io);
		loop_timer_stop(&registry->review);
		loop_timer_start(registry->loop, &registry->look, LOOK_AGAIN_NS, look);
	} else if (qrtr_ends_listing(&packet)) {
		registry->listed = true;
		review_soon(registry, 0);
	} else if (packet.command == QRTR_NEW_SERVER) {
		if (++registry->servers > 1 && registry->listed)
			review_soon(registry, 0);
	} else if (packet.command == QRTR_DEL_SERVER && registry->servers && !--registry->servers) {
		review_soon(registry, TAKE_OVER_NS + getpid() % 16 * STAGGER_NS);
	}
}

static void look(struct loop_timer *timer)
{
	struct smgr_registry *registry = container_of(timer, struct smgr_registry, look);
	autoclose int fd = qrtr_lookup_open(&registry->endpoint);
	int error =
		fd < 0 ? fd
		       : loop_io_start(registry->loop, &registry->names, fd, EPOLLIN, read_names);

	registry->listed = false;
	registry->servers = 0;
	if (!error) {
		take_fd(&fd);
		return;
	}
	log_limited("cannot look for the sensor registry: %s", strerror(-error));
	loop_timer_start(registry->loop, timer, LOOK_AGAIN_NS, look);
}

struct smgr_registry *smgr_registry_open(struct loop *loop, const char *manager_socket,
					 const char *file_path)
{
	struct smgr_registry *registry = calloc(1, sizeof(*registry));

	if (!registry)
		return NULL;
	registry->loop = loop;
	registry->file_path = file_path;
	registry->endpoint = (struct qmi_endpoint){ SMGR_REGISTRY_SERVICE, SMGR_REGISTRY_VERSION };
	if (manager_socket) {
		text_format(registry->socket_path, sizeof(registry->socket_path),
			    "%s" SMGR_REGISTRY_SUFFIX, manager_socket);
		registry->endpoint.path = registry->socket_path;
		serve(registry);
	} else {
		look(&registry->look);
	}
	return registry;
}

void smgr_registry_close(struct smgr_registry *registry)
{
	if (!registry)
		return;
	qmi_server_close(registry->server);
	loop_io_close(&registry->names);
	loop_timer_stop(&registry->review);
	loop_timer_stop(&registry->look);
	free(registry);
}

void smgr_registry_dump(const struct smgr_registry *registry, FILE *out)
{
	if (registry->server)
		fprintf(out, "  registry: served from %s; reads: %lu; of unknown groups: %lu\n",
			registry->file.path, registry->reads, registry->unknown_reads);
	else if (registry->servers)
		fputs("  registry: served by another\n", out);
	else
		fprintf(out, "  registry: not served%s%s\n", *registry->file.fault ? ": " : "",
			registry->file.fault);
}
