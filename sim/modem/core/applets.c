/* As over T=0, a command with data gets its response only through GET RESPONSE. */
#include "sim/modem/core/baseband.h"

enum instruction {
	COUNT = 0x02, /* the simulator's own: as many bytes as P1 and P2 say */
	GET_RESPONSE = 0xC0,
	GET_DATA = 0xCA,
	STORE_DATA = 0xE2,
	STATUS = 0xF2,
};

enum status {
	STATUS_MORE = 0x6100,
	STATUS_WRONG_LENGTH = 0x6700,
	STATUS_NOTHING_WAITS = 0x6985,
	STATUS_WRONG_DATA = 0x6A80,
	STATUS_WRONG_LE = 0x6C00,
	STATUS_NO_INSTRUCTION = 0x6D00,
	STATUS_DONE = 0x9000,
};

static const uint8_t manager[] = { 0xA0, 0x00, 0x00, 0x05, 0x59, 0x10, 0x10, 0xFF,
				   0xFF, 0xFF, 0xFF, 0x89, 0x00, 0x00, 0x01, 0x00 };

/* GSMA SGP.22, 5.7.20: the request for the eSIM's id, and its answer. */
static const uint8_t eid_request[] = { 0xBF, 0x3E, 0x03, 0x5C, 0x01, 0x5A },
		     eid_response[] = { 0xBF, 0x3E, 0x12, 0x5A, 0x10, 0x89, 0x00,
					0x10, 0x12, 0x01, 0x23, 0x41, 0x23, 0x40,
					0x12, 0x34, 0x56, 0x78, 0x90, 0x12, 0x24 };

static bool holds(struct reader in, const uint8_t *bytes, size_t length)
{
	return in.left == length && memcmp(in.at, bytes, length) == 0;
}

enum outcome applets_open(struct baseband *baseband, struct reader id, int *channel,
			  struct writer *out)
{
	struct applet_channel *channels = baseband->applets.channels;

	if (!baseband->card.present)
		return REFUSED_NO_CARD;
	for (*channel = 1; *channel <= APPLET_CHANNELS && channels[*channel].open;)
		++*channel;
	if (*channel > APPLET_CHANNELS)
		return REFUSED_FULL;
	if (id.left && !holds(id, manager, sizeof(manager)))
		return REFUSED_NOT_FOUND;
	channels[*channel] = (struct applet_channel){ true };
	writer_bytes(out, (uint8_t[]){ 0x6F, 2 + sizeof(manager), 0x84, sizeof(manager) }, 4);
	writer_bytes(out, manager, sizeof(manager));
	return DONE;
}

static struct applet_channel *find_channel(struct baseband *baseband, int channel)
{
	if (channel < 0 || channel > APPLET_CHANNELS)
		return NULL;
	return !channel || baseband->applets.channels[channel].open
		       ? &baseband->applets.channels[channel]
		       : NULL;
}

enum outcome applets_close(struct baseband *baseband, int channel)
{
	if (!channel || !find_channel(baseband, channel))
		return REFUSED_INVALID;
	baseband->applets.channels[channel].open = false;
	return DONE;
}

static unsigned int progress(const struct applet_channel *channel)
{
	size_t left = channel->length - channel->given;

	return left ? STATUS_MORE | (left > UINT8_MAX ? 0 : (unsigned int)left) : STATUS_DONE;
}

static unsigned int fetch(struct applet_channel *channel, size_t wanted, struct writer *out)
{
	size_t left = channel->length - channel->given;

	if (!left)
		return STATUS_NOTHING_WAITS;
	if (wanted > left)
		return STATUS_WRONG_LE | (unsigned int)left;
	writer_bytes(out, channel->response + channel->given, wanted);
	channel->given += wanted;
	return progress(channel);
}

static unsigned int execute(struct applet_channel *channel, struct reader apdu, struct writer *out)
{
	uint8_t instruction = (uint8_t)reader_be16(&apdu);
	size_t parameters = reader_be16(&apdu), length = apdu.left ? reader_u8(&apdu) : 0;

	if (!reader_ok(&apdu) || (apdu.left && apdu.left != length && apdu.left != length + 1))
		return STATUS_WRONG_LENGTH;
	if (instruction == GET_RESPONSE)
		return fetch(channel, length ?: 256, out);
	channel->length = channel->given = 0;
	if (instruction == STATUS)
		return STATUS_DONE;
	if (!channel->open)
		return STATUS_NO_INSTRUCTION;
	if (instruction == GET_DATA && length != sizeof(manager))
		return STATUS_WRONG_LE | sizeof(manager);
	if (instruction == GET_DATA) {
		writer_bytes(out, manager, sizeof(manager));
	} else if (instruction == COUNT && parameters <= sizeof(channel->response)) {
		for (; channel->length < parameters; channel->length++)
			channel->response[channel->length] = (uint8_t)(channel->length % 251);
	} else if (instruction != STORE_DATA) {
		return STATUS_NO_INSTRUCTION;
	} else if (holds(reader_slice(&apdu, length), eid_request, sizeof(eid_request))) {
		memcpy(channel->response, eid_response, channel->length = sizeof(eid_response));
	} else {
		return STATUS_WRONG_DATA;
	}
	return progress(channel);
}

enum outcome applets_transmit(struct baseband *baseband, int channel, struct reader apdu,
			      struct writer *out)
{
	if (!baseband->card.present)
		return REFUSED_NO_CARD;
	if (!find_channel(baseband, channel))
		return REFUSED_INVALID;
	writer_be16(out, (uint16_t)execute(find_channel(baseband, channel), apdu, out));
	return DONE;
}
