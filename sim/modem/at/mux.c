#include "sim/modem/at/mux.h"

#include "base/bytes.h"

#define FLAG 0xF9
#define LAST_OCTET 0x01 /* the extension bit of addresses, lengths and message types */
#define COMMAND 0x02
#define POLL 0x10

enum frame_type {
	FRAME_DISCONNECTED = 0x0F,
	FRAME_CONNECT = 0x2F,
	FRAME_DISCONNECT = 0x43,
	FRAME_ACKNOWLEDGE = 0x63,
	FRAME_DATA = 0xEF,
};

/* On channel 0, as responses. */
enum message_type {
	MESSAGE_UNSUPPORTED = 0x11,
	MESSAGE_TEST = 0x21,
	MESSAGE_POWER_SAVING = 0x41,
	MESSAGE_CLOSE_DOWN = 0xC1,
	MESSAGE_MODEM_STATUS = 0xE1,
};

static uint8_t check_sequence(const uint8_t *bytes, size_t length)
{
	uint8_t remainder = 0xFF;

	for (size_t bit = 0; bit < 8 * length; bit++) {
		bool carry = (remainder ^ bytes[bit / 8] >> bit % 8) & 1;

		remainder = (uint8_t)(remainder >> 1 ^ (carry ? 0xE0 : 0));
	}
	return (uint8_t)~remainder;
}

static void send_frame(struct sim_mux *mux, uint8_t channel, enum frame_type type,
		       const uint8_t *data, size_t length)
{
	uint8_t frame[sizeof(mux->input)];
	struct writer out = writer_from(frame, sizeof(frame));
	bool is_response = type != FRAME_DATA;

	/* A responder sets the command bit in its responses, and clears it in its own frames. */
	writer_u8(&out, FLAG);
	writer_u8(&out, (uint8_t)(channel << 2 | (is_response ? COMMAND : 0) | LAST_OCTET));
	writer_u8(&out, (uint8_t)(is_response ? type | POLL : type));
	if (length < 128)
		writer_u8(&out, (uint8_t)(length << 1 | LAST_OCTET));
	else
		writer_le16(&out, (uint16_t)(length << 1));

	uint8_t check = check_sequence(frame + 1, out.length - 1);

	writer_bytes(&out, data, length);
	writer_u8(&out, check);
	writer_u8(&out, FLAG);
	mux->ops->write(mux, frame, out.length);
}

void sim_mux_send(struct sim_mux *mux, uint8_t channel, const uint8_t *bytes, size_t length)
{
	for (size_t at = 0; at < length; at += mux->frame_size)
		send_frame(mux, channel, FRAME_DATA, bytes + at, MIN(length - at, mux->frame_size));
}

static void answer_message(struct sim_mux *mux, uint8_t *message, size_t length)
{
	if (length < 2 || !(message[0] & COMMAND))
		return;

	const uint8_t refusal[] = { MESSAGE_UNSUPPORTED, 1 << 1 | LAST_OCTET, message[0] };
	uint8_t type = message[0] &= (uint8_t)~COMMAND;

	if (type == MESSAGE_TEST || type == MESSAGE_POWER_SAVING || type == MESSAGE_CLOSE_DOWN ||
	    type == MESSAGE_MODEM_STATUS)
		send_frame(mux, 0, FRAME_DATA, message, length);
	else
		send_frame(mux, 0, FRAME_DATA, refusal, sizeof(refusal));
	if (type == MESSAGE_CLOSE_DOWN)
		mux->ops->switched(mux, 0, false);
}

static void take_frame(struct sim_mux *mux, uint8_t channel, uint8_t type, uint8_t *data,
		       size_t length)
{
	bool exists = channel <= mux->channels, is_open = exists && mux->open[channel];
	bool may_open = exists && (!channel || mux->open[0]);

	if (type == FRAME_DATA && is_open) {
		if (channel)
			mux->ops->received(mux, channel, data, length);
		else
			answer_message(mux, data, length);
	} else if (type == FRAME_CONNECT ? may_open : type == FRAME_DISCONNECT && is_open) {
		mux->open[channel] = type == FRAME_CONNECT;
		send_frame(mux, channel, FRAME_ACKNOWLEDGE, NULL, 0);
		if (channel || !mux->open[0])
			mux->ops->switched(mux, channel, mux->open[channel]);
	} else if (type == FRAME_CONNECT || type == FRAME_DISCONNECT || type == FRAME_DATA) {
		send_frame(mux, channel, FRAME_DISCONNECTED, NULL, 0);
	}
}

/* How many bytes at the start of the input are dealt with: none until a frame is whole. */
static size_t scan(struct sim_mux *mux)
{
	uint8_t *frame = mux->input;

	if (frame[0] != FLAG || (mux->length > 1 && frame[1] == FLAG))
		return 1;
	if (mux->length < 5)
		return 0;

	size_t header = frame[3] & LAST_OCTET ? 4 : 5;
	size_t length = (size_t)(header == 4 ? frame[3] : get_le16(frame + 3)) >> 1;

	if (length > mux->frame_size)
		return 1;
	if (mux->length < header + length + 2)
		return 0;
	if (frame[header + length] != check_sequence(frame + 1, header - 1) ||
	    frame[header + length + 1] != FLAG)
		return 1;
	take_frame(mux, frame[1] >> 2, frame[2] & (uint8_t)~POLL, frame + header, length);
	/* The closing flag may also open the next frame. */
	return header + length + 1;
}

size_t sim_mux_receive(struct sim_mux *mux, const uint8_t *bytes, size_t length)
{
	size_t taken = 0, used;

	while (taken < length && mux->active) {
		mux->input[mux->length++] = bytes[taken++];
		while (mux->length && mux->active && (used = scan(mux))) {
			mux->length -= used;
			memmove(mux->input, mux->input + used, mux->length);
		}
	}
	return taken;
}
