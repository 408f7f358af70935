#include "tests/rigs/modem/scripted_qmux.h"

#include <stdlib.h>

#include "base/hex.h"
#include "base/text.h"

#define HEARD_MAX 256

static struct script {
	struct {
		uint8_t service;
		uint16_t id;
		const char *hex;
	} rules[32];
	size_t rule_count, heard_count;
	uint8_t lacking, clients;
} script;

static struct heard heard[HEARD_MAX];

void script_send(const struct heard *to, enum qmi_kind kind, const uint8_t *tlvs, size_t length)
{
	uint8_t header[QMUX_HEADER_SIZE + QMI_HEADER_SIZE];
	struct writer out = writer_from(header, sizeof(header));
	bool control = to->service == QMUX_CONTROL;

	writer_u8(&out, QMUX_MARKER);
	writer_le16(&out, sizeof(header) - 1 - control + length);
	writer_bytes(&out, (const uint8_t[]){ 0x80, to->service, to->client, kind >> control }, 4);
	writer_u8(&out, to->transaction);
	if (!control)
		writer_u8(&out, to->transaction >> 8);
	writer_le16(&out, to->id);
	writer_le16(&out, length);
	rig_feed(header, out.length);
	rig_feed(tlvs, length);
}

static void send_hex(const struct heard *to, enum qmi_kind kind, const char *hex)
{
	uint8_t tlvs[512];
	ssize_t length = *hex ? hex_decode_loose(hex, tlvs, sizeof(tlvs)) : 0;

	if (length < 0)
		abort();
	script_send(to, kind, tlvs, length);
}

void script_respond(const struct heard *request, const char *hex)
{
	send_hex(request, QMI_RESPONSE, hex);
	rig_settle();
}

void script_indicate(uint8_t service, uint16_t id, const char *hex)
{
	send_hex(&(struct heard){ service, QMUX_BROADCAST, id }, QMI_INDICATION, hex);
	rig_settle();
}

static void written(const uint8_t *bytes, size_t length)
{
	struct heard *request = &heard[script.heard_count++ % HEARD_MAX];
	const char *hex = SUCCESS, *cause;
	struct qmux_frame frame;
	char allocation[64];

	if (qmux_parse(bytes, length, &frame, &cause) < 0)
		abort();
	*request = (struct heard){ frame.service, frame.client, frame.message.id,
				   frame.message.transaction };
	hex_encode(frame.message.tlvs.at, frame.message.tlvs.left, request->tlvs, false);
	if (frame.service == QMUX_CONTROL && request->id == QMUX_ALLOCATE) {
		text_format(allocation, sizeof(allocation), SUCCESS "01 0200 %02x %02x",
			    bytes[length - 1], ++script.clients);
		hex = bytes[length - 1] == script.lacking ? "02 0400 0100 0500" : allocation;
	}
	for (size_t i = 0; i < script.rule_count; i++) {
		if (script.rules[i].service == frame.service && script.rules[i].id == request->id)
			hex = script.rules[i].hex;
	}
	if (hex)
		send_hex(request, QMI_RESPONSE, hex);
}

void script_answer(uint8_t service, uint16_t id, const char *hex)
{
	script.rules[script.rule_count].service = service;
	script.rules[script.rule_count].id = id;
	script.rules[script.rule_count++].hex = hex;
}

void script_lack(uint8_t service)
{
	script.lacking = service;
}

void script_start(struct modem_config config)
{
	script.heard_count = 0;
	config.protocol = "qmi";
	rig_open(config, written);
}

void script_stop(void)
{
	rig_close();
	script = (struct script){ .heard_count = script.heard_count };
}

unsigned int script_count(uint8_t service, uint16_t id)
{
	unsigned int count = 0;

	for (size_t i = 0; i < MIN(script.heard_count, HEARD_MAX); i++)
		count += heard[i].service == service && heard[i].id == id;
	return count;
}

const struct heard *script_last(uint8_t service, uint16_t id)
{
	for (size_t back = 1; back <= MIN(script.heard_count, HEARD_MAX); back++) {
		const struct heard *request = &heard[(script.heard_count - back) % HEARD_MAX];

		if (request->service == service && request->id == id)
			return request;
	}
	return NULL;
}
