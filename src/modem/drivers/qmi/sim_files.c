/* UIM: the SIM's files. */
#include "base/hex.h"
#include "modem/codec/sim_file.h"
#include "modem/core/values.h"
#include "modem/drivers/qmi/qmi.h"

#define MASTER_FILE 0x3F00
#define DIRECTORY_TELECOM 0x7F10
#define DIRECTORY_GSM 0x7F20
#define DIRECTORY_APPLICATION 0x7FFF
#define FILE_ICCID 0x2FE2
#define FILE_IMSI 0x6F07
#define ATTRIBUTES_BEFORE_HEADER 24

static uint16_t usual_directory(const struct qmi_card *card, int file)
{
	static const uint16_t telecom[] = { 0x6F3A, 0x6F3B, 0x6F3C, 0x6F3D, 0x6F40, 0x6F42,
					    0x6F43, 0x6F44, 0x6F47, 0x6F49, 0x6F4A, 0x6F4B };

	if (card->sim.usim)
		return DIRECTORY_APPLICATION;
	for (size_t i = 0; i < ARRAY_SIZE(telecom); i++) {
		if (telecom[i] == file)
			return DIRECTORY_TELECOM;
	}
	return DIRECTORY_GSM;
}

static void begin_file(struct qmi_job *job, uint16_t message, int file, const char *path)
{
	const struct qmi_card *card = &job->qmi->known.card;
	bool in_master = file >> 8 == 0x2F;
	uint8_t ids[12] = { MASTER_FILE >> 8 };
	/* A path may start at the master file or below it. */
	size_t start = strncasecmp(path, "3F00", 4) == 0 ? 0 : 2;
	size_t length =
		start + (size_t)hex_decode(path, strlen(path), ids + start, sizeof(ids) - start);

	if (!*path && !in_master) {
		put_be16(ids + length, usual_directory(card, file));
		length += 2;
	}
	qmi_begin(job, message);
	/* The card's own files can be read while its application is locked. */
	writer_le16(qmi_put(job, UIM_TLV_SESSION), in_master && card->slot < 2
							   ? UIM_SESSION_CARD_1 + card->slot
							   : UIM_SESSION_PRIMARY);

	struct writer *out = qmi_put(job, UIM_TLV_FILE);

	writer_le16(out, (uint16_t)file);
	writer_u8(out, (uint8_t)length);
	for (size_t i = 0; i < length; i += 2)
		writer_le16(out, get_be16(ids + i));
}

static struct writer *put_range(struct qmi_job *job, int start, size_t length)
{
	struct writer *out = qmi_put(job, UIM_TLV_RANGE);

	writer_le16(out, (uint16_t)start);
	writer_le16(out, (uint16_t)length);
	return out;
}

static struct reader content_of(const struct qmi_message *response)
{
	struct reader in = qmi_tlv(response, UIM_TLV_CONTENT);

	if (response->id == UIM_GET_ATTRIBUTES)
		reader_bytes(&in, ATTRIBUTES_BEFORE_HEADER);
	return reader_slice(&in, reader_le16(&in));
}

static void got_identity(struct qmi_job *job, const struct qmi_message *response)
{
	struct reader in = content_of(response);
	bool imsi = job->request->kind == MODEM_GET_IMSI;
	char *text = job->out->text;

	/* The IMSI follows its length and a digit of parity. */
	if (imsi)
		in = reader_slice(&in, reader_u8(&in));
	modem_digits_from_bcd(text, MODEM_TEXT_SIZE, in.at, in.left);
	if (imsi && *text)
		memmove(text, text + 1, strlen(text));
	qmi_finish(job, *text ? MODEM_OK : MODEM_ERROR_BAD_REPLY);
}

static void get_identity(struct qmi_job *job, const struct qmi_message *response)
{
	begin_file(job, UIM_READ_BINARY,
		   job->request->kind == MODEM_GET_IMSI ? FILE_IMSI : FILE_ICCID, "");
	put_range(job, 0, 0);
	qmi_ask(job, got_identity);
}

/* Some firmware passes on only what it has understood of a file's description. */
static void make_header(struct qmi_job *job, const struct qmi_message *response)
{
	static const enum sim_structure structures[] = { SIM_TRANSPARENT, SIM_CYCLIC, SIM_RECORDS };
	struct reader in = qmi_tlv(response, UIM_TLV_ATTRIBUTES);
	struct sim_file file = { 0 };

	file.size = reader_le16(&in);
	file.id = reader_le16(&in);

	uint8_t type = reader_u8(&in);
	uint16_t record_length = reader_le16(&in);

	file.structure = type < ARRAY_SIZE(structures) ? structures[type] : SIM_DIRECTORY;
	if (file.structure == SIM_CYCLIC || file.structure == SIM_RECORDS) {
		file.record_length = (uint8_t)record_length;
		if (!record_length || record_length > UINT8_MAX)
			return;
	}
	sim_header_write(&file, job->out->sim_io.data);
	job->out->sim_io.length = SIM_HEADER_SIZE;
}

static void got_file(struct qmi_job *job, const struct qmi_message *response)
{
	struct reader words = qmi_tlv(response, UIM_TLV_STATUS_WORDS), in = content_of(response);
	bool writing = response->id == UIM_WRITE_BINARY || response->id == UIM_WRITE_RECORD;

	/* The card's refusal is an answer like any other. */
	if (job->fault && !reader_ok(&words)) {
		qmi_done(job, response);
		return;
	}
	job->out->sim_io.sw1 = reader_ok(&words) ? reader_u8(&words) : 0x90;
	job->out->sim_io.sw2 = reader_u8(&words);
	job->out->sim_io.length = writing ? 0 : MIN(reader_left(&in), MODEM_SIM_DATA_MAX);
	reader_copy(&in, job->out->sim_io.data, job->out->sim_io.length);
	if (response->id == UIM_GET_ATTRIBUTES && reader_ok(&in) && !job->out->sim_io.length)
		make_header(job, response);
	qmi_finish(job, job->fault || writing || reader_ok(&in) ? MODEM_OK : MODEM_ERROR_BAD_REPLY);
}

static void access_file(struct qmi_job *job, const struct qmi_message *response)
{
	static const struct {
		int command;
		uint16_t message;
		bool record;
	} commands[] = {
		{ 176, UIM_READ_BINARY },	 { 178, UIM_READ_RECORD, true },
		{ 192, UIM_GET_ATTRIBUTES },	 { 214, UIM_WRITE_BINARY },
		{ 220, UIM_WRITE_RECORD, true },
	};
	const __typeof__(job->in->sim_io) *io = &job->in->sim_io;

	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		int start = commands[i].record ? io->p1 : io->p1 << 8 | io->p2;

		if (commands[i].command != io->command)
			continue;
		begin_file(job, commands[i].message, io->file, io->path);
		if (job->message == UIM_WRITE_BINARY || job->message == UIM_WRITE_RECORD)
			writer_bytes(put_range(job, start, io->length), io->data, io->length);
		else if (job->message != UIM_GET_ATTRIBUTES)
			put_range(job, start, (size_t)io->p3);
		qmi_try(job, got_file);
		return;
	}
	qmi_finish(job, MODEM_ERROR_UNSUPPORTED);
}

static void sim_io(struct qmi_job *job, const struct qmi_message *response)
{
	if (!job->in->sim_io.pin2[0]) {
		access_file(job, NULL);
		return;
	}
	qmi_begin_pin2(job, job->in->sim_io.pin2);
	qmi_ask(job, access_file);
}

static const struct qmi_operation operations[] = {
	{ MODEM_GET_IMSI, CHANNEL_UIM, 0, get_identity },
	{ MODEM_GET_ICCID, CHANNEL_UIM, 0, get_identity },
	{ MODEM_SIM_IO, CHANNEL_UIM, 0, sim_io },
	{ 0 },
};

const struct qmi_part qmi_sim_files_part = { QMI_UIM, operations };
