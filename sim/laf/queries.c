/* What the phone says about itself: INFO GPRO and the HDLC queries. */
#include "base/text.h"
#include "laf/codec/hdlc.h"
#include "laf/codec/properties.h"
#include "sim/laf/daemon.h"

static void put_text(uint8_t *block, const char *name, const char *text)
{
	const struct laf_property *property = laf_property_find(name);

	memcpy(block + property->offset, text, strnlen(text, property->width));
}

uint32_t handle_info(struct sim_laf_call *call)
{
	const struct laf_frame *request = call->request;
	const struct daemon *daemon = call->daemon;
	uint8_t *block = call->body.data;

	if (request->args[0] != LAF_TAG("GPRO") || request->length < 4 ||
	    get_le32(request->body) != LAF_PROPERTIES_SIZE)
		return LAF_FAIL_INVALID_PARAMETER;
	writer_le32(&call->body, LAF_PROPERTIES_SIZE);
	writer_zeros(&call->body, LAF_PROPERTIES_SIZE - 4);
	put_text(block, "model", daemon->model);
	put_text(block, "serial", daemon->serial);
	put_text(block, "imei", daemon->imei);
	put_text(block, "device_sw_version", daemon->firmware);
	put_text(block, "laf_version", "1.2");
	put_text(block, "cable", "USER");
	put_text(block, "secure", "S");
	put_le32(block + laf_property_find("battery")->offset, daemon->battery_percent);
	return 0;
}

static void write_string(struct writer *out, const char *text)
{
	writer_bytes(out, text, strlen(text) + 1);
}

static void answer_testmode(const uint8_t *request, struct writer *out)
{
	bool known = request[1] == 0x94 && !request[2] && request[3] <= 3;

	writer_bytes(out, request, 3);
	writer_u8(out, known ? 0x00 : 0xFF);
	if (known)
		write_string(out, request[3] ? "" : "lock");
}

static void answer_webdload(const struct daemon *daemon, const uint8_t *request, struct writer *out)
{
	writer_bytes(out, request, 2);
	writer_u8(out, request[1] ? 0x00 : 0x05);
	writer_zeros(out, 2);
	if (request[1] == 0xA0) {
		write_string(out, daemon->model);
		write_string(out, daemon->firmware);
	}
}

void daemon_answer_hdlc(struct daemon *daemon, const uint8_t *packet, size_t length,
			struct writer *out)
{
	uint8_t request[HDLC_PACKET_MAX] = { 0 }, payload[128], encoded[2 * sizeof(payload)];
	struct writer reply = writer_from(payload, sizeof(payload));
	const char *cause;

	daemon->requests++;
	if (daemon->hung || daemon->faults.silent ||
	    hdlc_decode(packet, length, request, &cause) < 0)
		return;
	if (request[0] == HDLC_TESTMODE) {
		answer_testmode(request, &reply);
	} else if (request[0] == HDLC_WEBDLOAD) {
		answer_webdload(daemon, request, &reply);
	} else {
		writer_u8(&reply, request[0]);
		writer_u8(&reply, request[0] == 0x06 ? 0x02 : 0xFF);
	}
	writer_bytes(out, encoded,
		     (size_t)hdlc_encode(payload, reply.length, encoded, sizeof(encoded)));
}
