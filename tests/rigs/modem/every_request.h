/* For the drivers' fuzz targets: good arguments for any kind of request, and checks of results. */
#pragma once

#include <string.h>

#include "base/utf8.h"
#include "tests/fuzz/fuzz.h"
#include "tests/rigs/modem/rig.h"

static inline enum modem_request_kind kind_from(uint8_t byte)
{
	return (enum modem_request_kind)(1 + byte % (MODEM_REQUEST_KINDS - 1));
}

static inline void fill_arguments(union modem_arguments *in, enum modem_request_kind kind)
{
	memset(in, 0, sizeof(*in));
	if (modem_request_is(kind, MODEM_SPENDS_TRY) && kind != MODEM_SET_LOCK) {
		strcpy(in->pin.code, "12345678");
		strcpy(in->pin.new_code, "1234");
	} else if (kind == MODEM_GET_LOCK || kind == MODEM_SET_LOCK) {
		strcpy(in->lock.facility, kind == MODEM_GET_LOCK ? "AO" : "SC");
		strcpy(in->lock.password, "1234");
	} else if (kind == MODEM_CHANGE_BARRING_PASSWORD) {
		strcpy(in->lock.facility, "AB");
		strcpy(in->lock.password, "0000");
		strcpy(in->lock.new_password, "1234");
	} else if (kind == MODEM_SEND_APDU || kind == MODEM_SEND_ENVELOPE) {
		in->apdu = (struct modem_apdu){ 1, 5, { 0xD3, 3, 0x90, 1, 1 } };
	} else if (kind == MODEM_SIM_IO) {
		in->sim_io.command = 192;
	} else if (kind == MODEM_SEND_SMS || kind == MODEM_WRITE_SMS) {
		in->sms.status = MODEM_SMS_READ;
		in->sms.pdu.length = 10;
	} else if (kind == MODEM_START_DATA || kind == MODEM_SET_ATTACH_APN) {
		in->data.ip = MODEM_IP_V4V6;
	} else if (kind == MODEM_RAW) {
		in->raw.length = strlen(strcpy((char *)in->raw.bytes, "ATI"));
	} else if (kind == MODEM_SELECT_NETWORK) {
		strcpy(in->text, "00101");
	} else if (kind == MODEM_DIAL) {
		strcpy(in->dial.number, "112");
	} else if (kind == MODEM_SEND_DTMF || kind == MODEM_START_DTMF || kind == MODEM_SET_SMSC ||
		   kind == MODEM_SEND_USSD) {
		strcpy(in->text, "1");
	} else {
		in->number = 1;
	}
}

static inline void check_outcome(const struct rig_request *made)
{
	const struct modem_request *request = &made->request;
	const union modem_result *out = &request->out;

	fuzz_check(made->completions == 1);
	if (request->error)
		return;
	if (strcmp(modem_request_feature(request->kind), "Identity") == 0)
		fuzz_check(utf8_valid(out->text));
	for (size_t i = 0; request->kind == MODEM_GET_CALLS && i < out->calls.count; i++)
		fuzz_check(i < MODEM_CALLS_MAX && out->calls.items[i].state <= MODEM_CALL_WAITING &&
			   out->calls.items[i].presentation <= MODEM_PRESENTATION_PAYPHONE);
	for (size_t i = 0; request->kind == MODEM_SCAN && i < out->networks.count; i++)
		fuzz_check(i < MODEM_NETWORKS_MAX && utf8_valid(out->networks.items[i].long_name) &&
			   out->networks.items[i].state <= MODEM_NETWORK_FORBIDDEN);
	if (request->kind == MODEM_READ_SMS)
		fuzz_check(out->pdu.length && out->pdu.length <= MODEM_PDU_MAX);
}
