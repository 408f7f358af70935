/* Logical channels and APDUs, on which Android's eSIM manager runs. */
#include <stdlib.h>
#include <string.h>

#include "base/hex.h"
#include "modem/frontends/ril/job.h"

bool apdu_from_hex(struct modem_apdu *apdu, const char *hex)
{
	ssize_t length = hex_decode(hex ?: "", strlen(hex ?: ""), apdu->bytes + apdu->length,
				    sizeof(apdu->bytes) - apdu->length);

	apdu->length += (size_t)MAX(length, 0);
	return length >= 0;
}

void finish_apdu(struct ril_job *job, const union modem_result *out)
{
	char hex[2 * MODEM_APDU_MAX + 1];
	size_t length = out->apdu.length - 2;
	struct ril_sim_io_response response = {
		out->apdu.bytes[length],
		out->apdu.bytes[length + 1],
		hex_encode(out->apdu.bytes, length, hex, true),
	};

	job_reply(job, &response, sizeof(response));
}

static void replace_channel(struct library *library, int old, int new)
{
	for (size_t i = 0; i < RIL_CHANNELS_MAX; i++) {
		if (library->services.channels[i] == old) {
			library->services.channels[i] = new;
			return;
		}
	}
}

static int prepare_open(struct ril_job *job, const struct arguments *arguments)
{
	const struct ril_open_channel *parameters = arguments->data;
	const char *id = arguments->data;

	if (job->library->dialect->opens_by_structure) {
		if (arguments->length < sizeof(*parameters))
			return RIL_GENERIC_FAILURE;
		id = parameters->application;
	}
	return submit_if(apdu_from_hex(&job->request.in.apdu, id));
}

static void finish_open(struct ril_job *job, const union modem_result *out)
{
	enum modem_error error = job->request.error;
	int values[1 + MODEM_APDU_MAX] = { out->apdu.channel };

	if (error == MODEM_ERROR_NO_CHANNEL || error == MODEM_ERROR_NOT_FOUND) {
		job->library->env->complete(job->token,
					    error == MODEM_ERROR_NOT_FOUND ? RIL_NO_SUCH_ELEMENT
									   : RIL_MISSING_RESOURCE,
					    NULL, 0);
	} else if (error) {
		job_reply(job, NULL, 0);
	} else {
		for (size_t i = 0; i < out->apdu.length; i++)
			values[1 + i] = out->apdu.bytes[i];
		replace_channel(job->library, out->apdu.channel, 0);
		replace_channel(job->library, 0, out->apdu.channel);
		job_reply(job, values, (1 + out->apdu.length) * sizeof(int));
	}
}

static void finish_close(struct ril_job *job, const union modem_result *out)
{
	replace_channel(job->library, job->request.in.number, 0);
	job_reply(job, NULL, 0);
}

static int prepare_apdu(struct ril_job *job, const struct arguments *arguments)
{
	const struct ril_apdu *given = arguments->data;
	struct modem_apdu *apdu = &job->request.in.apdu;
	bool basic = job->handler->number == RIL_SIM_TRANSMIT_APDU_BASIC;

	if (arguments->length < sizeof(*given) || (!basic && given->channel <= 0))
		return RIL_GENERIC_FAILURE;

	/* Without the last, the APDU has four bytes. */
	const int header[] = { given->class, given->instruction, given->p1, given->p2, given->p3 };

	for (size_t i = 0; i < (given->p3 < 0 ? 4u : 5u); i++) {
		if (header[i] < 0 || header[i] > UINT8_MAX)
			return RIL_GENERIC_FAILURE;
		apdu->bytes[apdu->length++] = (uint8_t)header[i];
	}
	apdu->channel = basic ? 0 : given->channel;
	return submit_if(given->p3 < 0 || apdu_from_hex(apdu, given->data));
}

static void closed(struct modem_request *request)
{
	free(request);
}

/* A card has as few as three channels, which clients that die would use up. */
void apdu_forget_client(struct library *library)
{
	for (size_t i = 0; i < RIL_CHANNELS_MAX; i++) {
		int *channel = &library->services.channels[i];
		struct modem_request *request = *channel ? malloc(sizeof(*request)) : NULL;

		if (!request)
			continue;
		*request = (struct modem_request){ MODEM_CLOSE_CHANNEL,
						   { .number = *channel },
						   closed };
		*channel = 0;
		modem_submit(library->modem, request);
	}
}

const struct ril_handler apdu_handlers[] = {
	{ RIL_SIM_OPEN_CHANNEL, MODEM_OPEN_CHANNEL, prepare_open, finish_open, FAILURE_FINISHED },
	{ RIL_SIM_CLOSE_CHANNEL, MODEM_CLOSE_CHANNEL, prepare_number, finish_close },
	{ RIL_SIM_TRANSMIT_APDU_BASIC, MODEM_SEND_APDU, prepare_apdu, finish_apdu },
	{ RIL_SIM_TRANSMIT_APDU_CHANNEL, MODEM_SEND_APDU, prepare_apdu, finish_apdu },
	{ 0 },
};
