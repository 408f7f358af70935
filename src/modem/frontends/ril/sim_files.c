/* The card's files. Android reads a file's description only in the form of a 2G card. */
#include <string.h>

#include "base/hex.h"
#include "base/log.h"
#include "modem/codec/sim_file.h"
#include "modem/frontends/ril/job.h"

#define READ_HEADER 192
#define STATUS_OK 0x90
#define STATUS_WRONG_LENGTH 0x6C /* the second word is the right one */

static int prepare_file(struct ril_job *job, const struct arguments *arguments)
{
	const struct ril_sim_io *io = arguments->data;
	union modem_arguments *in = &job->request.in;

	/* The older structure ends before the application's id, which is not used here. */
	if (arguments->length < offsetof(struct ril_sim_io, aid))
		return RIL_GENERIC_FAILURE;

	const char *hex = io->data ? io->data : "";
	ssize_t length = hex_decode(hex, strlen(hex), in->sim_io.data, sizeof(in->sim_io.data));

	in->sim_io.command = io->command;
	in->sim_io.file = io->file;
	in->sim_io.p1 = io->p1;
	in->sim_io.p2 = io->p2;
	in->sim_io.p3 = io->p3;
	in->sim_io.length = (size_t)MAX(length, 0);
	return submit_if(length >= 0 && COPY_TEXT(in->sim_io.path, io->path) &&
			 COPY_TEXT(in->sim_io.pin2, io->pin2));
}

static void reply_with_bytes(struct ril_job *job, const uint8_t *bytes, size_t length)
{
	const union modem_result *out = &job->request.out;
	char hex[2 * sizeof(out->sim_io.data) + 1];
	struct ril_sim_io_response response = {
		.sw1 = out->sim_io.sw1,
		.sw2 = out->sim_io.sw2,
		.data = hex_encode(bytes, length, hex, true),
	};

	job_reply(job, &response, sizeof(response));
}

static void fail_header(struct ril_job *job, const char *fault)
{
	log_limited("the card's description of file %04X %s", job->request.in.sim_io.file, fault);
	job->request.error = MODEM_ERROR_BAD_REPLY;
	job_reply(job, NULL, 0);
}

static void got_header(struct ril_job *job, const union modem_result *out)
{
	struct sim_file file = { .id = (uint16_t)job->request.in.sim_io.file };
	uint8_t header[SIM_HEADER_SIZE];
	const char *fault;

	if (job->request.error) {
		job_reply(job, NULL, 0);
	} else if (!out->sim_io.length && out->sim_io.sw1 == STATUS_OK) {
		/* oFono would follow a NULL pointer. */
		fail_header(job, "is empty");
	} else if (!sim_template_length(out->sim_io.data, out->sim_io.length)) {
		reply_with_bytes(job, out->sim_io.data, out->sim_io.length);
	} else if ((fault = sim_template_read(out->sim_io.data, out->sim_io.length, &file))) {
		fail_header(job, fault);
	} else {
		sim_header_write(&file, header);
		reply_with_bytes(job, header, sizeof(header));
	}
}

/* Clients ask for the 15 bytes of a header, and some modems take that literally. */
static void finish_header(struct ril_job *job, const union modem_result *out)
{
	size_t whole = out->sim_io.sw1 == STATUS_WRONG_LENGTH
			       ? (size_t)out->sim_io.sw2
			       : sim_template_length(out->sim_io.data, out->sim_io.length);

	if (whole > out->sim_io.length && whole <= UINT8_MAX) {
		job->request.in.sim_io.p3 = (int)whole;
		job_continue(job, MODEM_SIM_IO, got_header);
	} else {
		got_header(job, out);
	}
}

static void finish_file(struct ril_job *job, const union modem_result *out)
{
	if (job->request.in.sim_io.command == READ_HEADER)
		finish_header(job, out);
	else
		reply_with_bytes(job, out->sim_io.data, out->sim_io.length);
}

const struct ril_handler sim_file_handlers[] = {
	{ RIL_SIM_IO, MODEM_SIM_IO, prepare_file, finish_file },
	{ 0 },
};
