/* UIM: which card is there, and its codes. */
#include "modem/drivers/qmi/qmi.h"

#define NO_APPLICATION 0xFFFF
#define EVENT_CARD_STATUS 1
#define PERSONALISATION_CODE_NEEDED 3
#define CARD_ERROR_NO_ANSWER 3
#define SIM_SECONDS 20
#define SERVICE_FIXED_DIALLING 1
#define FIXED_DIALLING_ON 2

struct pin {
	uint8_t state, tries, puk_tries;
};

static struct pin read_pin(struct reader *in)
{
	uint8_t bytes[3];

	reader_copy(in, bytes, sizeof(bytes));
	return (struct pin){ bytes[0], bytes[1], bytes[2] };
}

static enum modem_sim_state sim_state(uint8_t state, uint8_t personalisation)
{
	switch (state) {
	case UIM_STATE_NEEDS_PIN:
		return MODEM_SIM_NEEDS_PIN;
	case UIM_STATE_NEEDS_PUK:
		return MODEM_SIM_NEEDS_PUK;
	case UIM_STATE_PERSONALISED:
		return personalisation >= PERSONALISATION_CODE_NEEDED ? MODEM_SIM_NETWORK_LOCKED
								      : MODEM_SIM_STARTING;
	case UIM_STATE_BLOCKED:
		return MODEM_SIM_BLOCKED;
	case UIM_STATE_ILLEGAL:
		return MODEM_SIM_FAULTY;
	case UIM_STATE_READY:
		return MODEM_SIM_READY;
	default:
		return MODEM_SIM_STARTING;
	}
}

/* Returns the application's type. */
static uint8_t read_application(struct reader *in, struct pin universal, struct qmi_card *card)
{
	uint8_t head[6];

	reader_copy(in, head, sizeof(head));

	struct reader id = reader_slice(in, reader_u8(in));

	card->id_length = (uint8_t)MIN(reader_left(&id), sizeof(card->id));
	reader_copy(&id, card->id, card->id_length);
	card->universal_pin = reader_u8(in);
	card->lock = head[3];

	struct pin pin = read_pin(in);

	read_pin(in);
	if (card->universal_pin)
		pin = universal;
	card->sim = (struct modem_sim){
		.state = sim_state(head[1], head[2]),
		.usim = head[0] == UIM_TYPE_USIM,
		.pin_enabled = pin.state && pin.state != UIM_PIN_DISABLED,
		.pin_tries = pin.state ? pin.tries : MODEM_UNKNOWN,
		.puk_tries = pin.state ? pin.puk_tries : MODEM_UNKNOWN,
	};
	return head[0];
}

static bool parse_cards(const struct qmi_message *message, struct qmi_card *chosen)
{
	struct reader in = qmi_tlv(message, UIM_TLV_CARDS);
	unsigned int primary = reader_le16(&in);
	int best = 0;

	*chosen =
		(struct qmi_card){ .sim.pin_tries = MODEM_UNKNOWN, .sim.puk_tries = MODEM_UNKNOWN };
	reader_bytes(&in, 6);
	for (unsigned int slot = 0, slots = reader_u8(&in); slot < slots; slot++) {
		uint8_t state = reader_u8(&in);
		struct pin universal = read_pin(&in);
		uint8_t error = reader_u8(&in);

		/* A slot without a detection pin shows its emptiness as a card that does not
		 * answer. */
		if (!best && state == UIM_CARD_PRESENT)
			chosen->sim.state = MODEM_SIM_STARTING;
		else if (!best && !chosen->sim.state && state == UIM_CARD_ERROR &&
			 error > CARD_ERROR_NO_ANSWER)
			chosen->sim.state = MODEM_SIM_FAULTY;

		for (unsigned int i = 0, count = reader_u8(&in); i < count; i++) {
			struct qmi_card card = { .slot = (uint8_t)slot };
			uint8_t type = read_application(&in, universal, &card);
			/* The one in use, or else the first USIM, or else the first SIM. */
			int rank = primary == (slot << 8 | i) ? UIM_TYPE_USIM + 1
				   : type <= UIM_TYPE_USIM    ? type
							      : 0;

			if (state != UIM_CARD_PRESENT || rank <= best)
				continue;
			best = rank;
			*chosen = card;
			chosen->needs_provisioning = primary == NO_APPLICATION;
		}
	}
	return reader_ok(&in);
}

static void get_cards(struct qmi_job *job, const struct qmi_message *response);

static void got_cards(struct qmi_job *job, const struct qmi_message *response)
{
	struct qmi_card card;

	if (!parse_cards(response, &card)) {
		qmi_finish(job, job->request ? MODEM_ERROR_BAD_REPLY : MODEM_OK);
		return;
	}
	job->qmi->known.card = card;
	if (!card.needs_provisioning || job->provisioned) {
		job->after_cards(job, NULL);
		return;
	}

	/* Phones leave it to the host to say which application the modem is to use. */
	job->provisioned = true;
	qmi_begin(job, UIM_PROVISION);
	writer_bytes(qmi_put(job, UIM_TLV_ACTIVATE), (const uint8_t[]){ UIM_SESSION_PRIMARY, 1 },
		     2);

	struct writer *out = qmi_put(job, UIM_TLV_APPLICATION);

	writer_u8(out, card.slot + 1);
	writer_u8(out, card.id_length);
	writer_bytes(out, card.id, card.id_length);
	qmi_try(job, get_cards);
}

static void get_cards(struct qmi_job *job, const struct qmi_message *response)
{
	qmi_begin(job, UIM_GET_CARDS);
	qmi_ask(job, got_cards);
}

static void read_cards(struct qmi_job *job, qmi_step step)
{
	job->after_cards = step;
	get_cards(job, NULL);
}

static void report_sim(struct qmi_job *job, const struct qmi_message *response)
{
	const struct modem_sim *sim = &job->qmi->known.card.sim;

	if (job->request->kind == MODEM_GET_SIM)
		job->out->sim = *sim;
	else
		job->out->number = sim->pin_enabled;
	qmi_finish(job, job->request->kind == MODEM_GET_LOCK && sim->state == MODEM_SIM_ABSENT
				? MODEM_ERROR_NO_SIM
				: MODEM_OK);
}

static void get_sim(struct qmi_job *job, const struct qmi_message *response)
{
	read_cards(job, report_sim);
}

static void code_answered(struct qmi_job *job, const struct qmi_message *response)
{
	struct reader in = qmi_tlv(response, UIM_TLV_TRIES);
	uint8_t tries = reader_u8(&in), puk_tries = reader_u8(&in);

	if (job->fault && reader_ok(&in))
		job->out->tries = job->message == UIM_UNBLOCK_PIN ? puk_tries : tries;
	if (job->fault == QMI_FAULT_PIN_BLOCKED && job->value == UIM_PIN_2)
		qmi_finish(job, MODEM_ERROR_NEEDS_PUK2);
	else
		qmi_done(job, response);
}

static void write_code(struct writer *out, const char *code)
{
	writer_u8(out, (uint8_t)strlen(code));
	writer_bytes(out, code, strlen(code));
}

static struct writer *begin_code(struct qmi_job *job, uint16_t message, bool second)
{
	job->value = second				  ? UIM_PIN_2
		     : job->qmi->known.card.universal_pin ? UIM_PIN_UNIVERSAL
							  : UIM_PIN_1;
	qmi_begin(job, message);
	writer_le16(qmi_put(job, UIM_TLV_SESSION), UIM_SESSION_PRIMARY);
	qmi_put_u8(job, UIM_TLV_PIN, job->value);
	return &job->builder.out;
}

void qmi_begin_pin2(struct qmi_job *job, const char *code)
{
	write_code(begin_code(job, UIM_VERIFY_PIN, true), code);
}

static void use_code(struct qmi_job *job, const struct qmi_message *response)
{
	static const struct {
		uint16_t message;
		bool second;
	} uses[] = {
		[MODEM_ENTER_PIN] = { UIM_VERIFY_PIN },
		[MODEM_ENTER_PUK] = { UIM_UNBLOCK_PIN },
		[MODEM_CHANGE_PIN] = { UIM_CHANGE_PIN },
		[MODEM_ENTER_PIN2] = { UIM_VERIFY_PIN, true },
		[MODEM_ENTER_PUK2] = { UIM_UNBLOCK_PIN, true },
		[MODEM_CHANGE_PIN2] = { UIM_CHANGE_PIN, true },
	};
	enum modem_request_kind kind = job->request->kind;
	struct writer *out = begin_code(job, uses[kind].message, uses[kind].second);

	write_code(out, job->in->pin.code);
	if (job->message != UIM_VERIFY_PIN)
		write_code(out, job->in->pin.new_code);
	qmi_try(job, code_answered);
}

static void unlock_if_wanted(struct qmi_job *job, const struct qmi_message *response)
{
	const struct qmi_card *card = &job->qmi->known.card;

	if (card->sim.state != MODEM_SIM_NETWORK_LOCKED) {
		qmi_finish(job, MODEM_ERROR_FAILED);
		return;
	}
	qmi_begin(job, UIM_UNLOCK);

	struct writer *out = qmi_put(job, UIM_TLV_KEY);

	writer_u8(out, card->lock);
	writer_u8(out, 0);
	write_code(out, job->in->pin.code);
	qmi_try(job, code_answered);
}

static void unlock_network(struct qmi_job *job, const struct qmi_message *response)
{
	read_cards(job, unlock_if_wanted);
}

static void got_fixed_dialling(struct qmi_job *job, const struct qmi_message *response)
{
	struct reader in = qmi_tlv(response, UIM_TLV_FIXED_DIALLING);

	job->out->number = reader_u8(&in) == FIXED_DIALLING_ON;
	qmi_parsed(job, &in);
}

static void set_fixed_dialling(struct qmi_job *job, const struct qmi_message *response)
{
	if (job->fault) {
		code_answered(job, response);
		return;
	}
	qmi_begin(job, UIM_SET_SERVICES);
	writer_le16(qmi_put(job, UIM_TLV_SESSION), UIM_SESSION_PRIMARY);
	qmi_put_u8(job, UIM_TLV_FIXED_DIALLING, job->in->lock.on);
	qmi_try(job, qmi_changed);
}

static void use_fixed_dialling(struct qmi_job *job)
{
	if (job->request->kind == MODEM_SET_LOCK) {
		qmi_begin_pin2(job, job->in->lock.password);
		qmi_try(job, set_fixed_dialling);
		return;
	}
	qmi_begin(job, UIM_GET_SERVICES);
	writer_le16(qmi_put(job, UIM_TLV_SESSION), UIM_SESSION_PRIMARY);
	writer_le32(qmi_put(job, UIM_TLV_SERVICE_MASK), SERVICE_FIXED_DIALLING);
	qmi_ask(job, got_fixed_dialling);
}

static void use_lock(struct qmi_job *job, const struct qmi_message *response)
{
	if (strcmp(job->in->lock.facility, "FD") == 0) {
		use_fixed_dialling(job);
	} else if (strcmp(job->in->lock.facility, "SC") != 0) {
		qmi_use_barring(job);
	} else if (job->request->kind == MODEM_GET_LOCK) {
		get_sim(job, NULL);
	} else {
		struct writer *out = begin_code(job, UIM_PROTECT_PIN, false);

		writer_u8(out, job->in->lock.on);
		write_code(out, job->in->lock.password);
		qmi_try(job, code_answered);
	}
}

static void cards_changed(struct qmi_channel *channel, const struct qmi_message *message)
{
	struct qmi_card card;

	if (parse_cards(message, &card))
		channel->qmi->known.card = card;
	modem_refresh(channel->qmi->modem, MODEM_TOPIC_SIM);
}

static void subscribed(struct qmi_job *job, const struct qmi_message *response)
{
	read_cards(job, qmi_done);
}

static void subscribe(struct qmi_job *job, const struct qmi_message *response)
{
	qmi_begin(job, UIM_SUBSCRIBE);
	writer_le32(qmi_put(job, UIM_TLV_EVENT_MASK), EVENT_CARD_STATUS);
	qmi_try(job, subscribed);
}

static const struct qmi_operation operations[] = {
	{ MODEM_GET_SIM, CHANNEL_UIM, 0, get_sim },
	{ MODEM_ENTER_PIN, CHANNEL_UIM, 0, use_code, SIM_SECONDS },
	{ MODEM_ENTER_PUK, CHANNEL_UIM, 0, use_code, SIM_SECONDS },
	{ MODEM_CHANGE_PIN, CHANNEL_UIM, 0, use_code, SIM_SECONDS },
	{ MODEM_ENTER_PIN2, CHANNEL_UIM, 0, use_code, SIM_SECONDS },
	{ MODEM_ENTER_PUK2, CHANNEL_UIM, 0, use_code, SIM_SECONDS },
	{ MODEM_CHANGE_PIN2, CHANNEL_UIM, 0, use_code, SIM_SECONDS },
	{ MODEM_UNLOCK_NETWORK, CHANNEL_UIM, 0, unlock_network, SIM_SECONDS },
	{ MODEM_GET_LOCK, CHANNEL_UIM, 0, use_lock, QMI_SERVICE_SECONDS },
	{ MODEM_SET_LOCK, CHANNEL_UIM, 0, use_lock, QMI_SERVICE_SECONDS },
	{ 0 },
};

static const struct qmi_indication indications[] = {
	{ UIM_CARDS_CHANGED, cards_changed },
	{ 0 },
};

const struct qmi_part qmi_sim_part = { QMI_UIM, operations, indications, subscribe };
