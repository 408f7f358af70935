#include "modem/drivers/at/mux.h"

#include <string.h>

#define FLAG 0xF9
#define LAST 0x01    /* in an address, length or type: no further octet extends it */
#define COMMAND 0x02 /* in an address or type */
#define POLL 0x10

enum frame_type {
	FRAME_UI = 0x03,
	FRAME_DM = 0x0F,
	FRAME_SABM = 0x2F,
	FRAME_DISC = 0x43,
	FRAME_UA = 0x63,
	FRAME_UIH = 0xEF,
};

/* Messages of the control channel, without the COMMAND bit. */
enum message_type {
	MESSAGE_UNSUPPORTED = 0x11,
	MESSAGE_TEST = 0x21,
	MESSAGE_POWER_SAVING = 0x41,
	MESSAGE_CLOSE = 0xC1,
	MESSAGE_STATUS = 0xE1,
};

#define STATUS_READY 0x8D /* DV, RTR and RTC */

struct frame {
	unsigned int channel;
	uint8_t type;
	const uint8_t *data;
	size_t length;
};

static uint8_t checksum(const uint8_t *bytes, size_t length)
{
	uint8_t crc = 0xFF;

	for (size_t i = 0; i < length; i++) {
		crc ^= bytes[i];
		for (int bit = 0; bit < 8; bit++)
			crc = (uint8_t)(crc & 1 ? crc >> 1 ^ 0xE0 : crc >> 1);
	}
	return (uint8_t)~crc;
}

static void send_frame(struct mux *mux, unsigned int channel, uint8_t type, const uint8_t *data,
		       size_t length)
{
	bool response = (type & ~POLL) == FRAME_UA;
	uint8_t frame[MUX_SEND_MAX + 6] = {
		FLAG,
		(uint8_t)(channel << 2 | (response ? 0 : COMMAND) | LAST),
		type,
		(uint8_t)(length << 1 | LAST),
	};

	if (length)
		memcpy(frame + 4, data, length);
	frame[4 + length] = checksum(frame + 1, 3);
	frame[5 + length] = FLAG;
	mux->hooks->write(mux, frame, length + 6);
}

void mux_send(struct mux *mux, unsigned int channel, const uint8_t *bytes, size_t length)
{
	for (size_t sent = 0; sent < length; sent += MUX_SEND_MAX)
		send_frame(mux, channel, FRAME_UIH, bytes + sent, MIN(length - sent, MUX_SEND_MAX));
}

void mux_repeat(struct mux *mux)
{
	if (mux->opened <= MUX_CHANNELS)
		send_frame(mux, mux->opened, FRAME_SABM | POLL, NULL, 0);
}

void mux_start(struct mux *mux)
{
	mux->opened = 0;
	mux->length = 0;
	mux_repeat(mux);
}

void mux_stop(struct mux *mux)
{
	mux_send(mux, 0, (const uint8_t[]){ MESSAGE_CLOSE | COMMAND, LAST }, 2);
}

static void channel_opened(struct mux *mux)
{
	/* Some modems keep a channel silent until they have seen its signal lines. */
	const uint8_t status[] = { MESSAGE_STATUS | COMMAND, 2 << 1 | LAST,
				   (uint8_t)(mux->opened << 2 | COMMAND | LAST), STATUS_READY };

	if (mux->opened++)
		mux_send(mux, 0, status, sizeof(status));
	if (mux->opened > MUX_CHANNELS)
		mux->hooks->opened(mux);
	mux_repeat(mux);
}

static void handle_message(struct mux *mux, const uint8_t *message, size_t length)
{
	uint8_t answer[MUX_SEND_MAX];

	if (length < 2 || length > sizeof(answer) || !(message[0] & COMMAND))
		return;
	memcpy(answer, message, length);
	answer[0] &= (uint8_t)~COMMAND;
	if (answer[0] == MESSAGE_STATUS || answer[0] == MESSAGE_TEST ||
	    answer[0] == MESSAGE_POWER_SAVING || answer[0] == MESSAGE_CLOSE)
		mux_send(mux, 0, answer, length);
	else
		mux_send(mux, 0,
			 (const uint8_t[]){ MESSAGE_UNSUPPORTED, 1 << 1 | LAST, message[0] }, 3);
	if (answer[0] == MESSAGE_CLOSE)
		mux->hooks->closed(mux);
}

static void handle_frame(struct mux *mux, const struct frame *frame)
{
	switch (frame->type) {
	case FRAME_UA:
		if (frame->channel == mux->opened)
			channel_opened(mux);
		break;
	case FRAME_DISC:
		send_frame(mux, frame->channel, FRAME_UA | POLL, NULL, 0);
		mux->hooks->closed(mux);
		break;
	case FRAME_DM:
		mux->hooks->closed(mux);
		break;
	default:
		if (frame->channel)
			mux->hooks->received(mux, frame->channel, frame->data, frame->length);
		else
			handle_message(mux, frame->data, frame->length);
	}
}

/*
 * Reads the frame behind the flag at `bytes`. Returns its size up to the closing flag, which may
 * open the next; 0 if more must come; or -1 if this is no frame.
 */
static int parse_frame(const uint8_t *bytes, size_t available, struct frame *frame)
{
	static const uint8_t types[] = { FRAME_UI, FRAME_DM, FRAME_DISC, FRAME_UA, FRAME_UIH };

	if (available >= 2 && (!(bytes[1] & LAST) || bytes[1] >> 2 > MUX_CHANNELS))
		return -1;
	if (available >= 3 && !memchr(types, bytes[2] & ~POLL, sizeof(types)))
		return -1;
	if (available < 5)
		return 0;

	size_t header = bytes[3] & LAST ? 3 : 4;

	*frame = (struct frame){
		.channel = bytes[1] >> 2,
		.type = bytes[2] & (uint8_t)~POLL,
		.data = bytes + 1 + header,
		.length = bytes[3] >> 1 | (header == 4 ? (size_t)bytes[4] << 7 : 0),
	};

	size_t end = 1 + header + frame->length;

	if (frame->length > MUX_RECEIVE_MAX)
		return -1;
	if (available < end + 2)
		return 0;
	if (bytes[end + 1] != FLAG ||
	    bytes[end] != checksum(bytes + 1, frame->type == FRAME_UI ? end - 1 : header))
		return -1;
	return (int)end + 1;
}

/* Handles what is whole, and returns how many bytes that was. */
static size_t consume(struct mux *mux)
{
	size_t at = 0;

	while (at < mux->length) {
		const uint8_t *bytes = mux->input + at;
		const uint8_t *flag = memchr(bytes, FLAG, mux->length - at);
		size_t stray = flag ? (size_t)(flag - bytes) : mux->length - at;
		struct frame frame;
		int size;

		if (stray) {
			mux->hooks->stray(mux, bytes, stray);
			at += stray;
		} else if ((size = parse_frame(bytes, mux->length - at, &frame)) > 0) {
			handle_frame(mux, &frame);
			at += (size_t)size;
		} else if (size < 0) {
			at++;
		} else {
			break;
		}
	}
	return at;
}

void mux_receive(struct mux *mux, const uint8_t *bytes, size_t length)
{
	while (length) {
		size_t count = MIN(length, sizeof(mux->input) - mux->length);

		memcpy(mux->input + mux->length, bytes, count);
		mux->length += count;
		bytes += count;
		length -= count;

		size_t used = consume(mux);

		mux->length -= used;
		memmove(mux->input, mux->input + used, mux->length);
	}
}
