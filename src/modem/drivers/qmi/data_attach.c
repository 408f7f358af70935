/* WDS: the profile with which the modem attaches to LTE. It lies in flash, so it is compared first.
 */
#include <strings.h>

#include "modem/drivers/qmi/qmi.h"

static const uint8_t profile_families[] = {
	[MODEM_IP_V4] = 0,
	[MODEM_IP_V6] = 2,
	[MODEM_IP_V4V6] = 3,
};

/* A job's `value` is the profile's index. */
static void put_profile(struct qmi_job *job)
{
	writer_bytes(qmi_put(job, WDS_TLV_PROFILE), (uint8_t[]){ 0, (uint8_t)job->value }, 2);
}

static bool has_text(const struct qmi_message *response, uint8_t type, const char *text,
		     int (*compare)(const char *, const char *))
{
	char stored[MODEM_TEXT_SIZE];

	qmi_get_text(response, type, stored, sizeof(stored));
	return compare(stored, text) == 0;
}

static void got_profile(struct qmi_job *job, const struct qmi_message *response)
{
	const __typeof__(job->in->data) *data = &job->in->data;
	int login = data->user[0] || data->password[0]
			    ? (int)(data->authentication ?: MODEM_AUTHENTICATION_EITHER)
			    : 0;

	if (has_text(response, WDS_TLV_APN, data->apn, strcasecmp) &&
	    has_text(response, WDS_TLV_PROFILE_USER, data->user, strcmp) &&
	    has_text(response, WDS_TLV_PROFILE_PASSWORD, data->password, strcmp) &&
	    qmi_get_u8(response, WDS_TLV_PROFILE_LOGIN, 0) == login &&
	    qmi_get_u8(response, WDS_TLV_PROFILE_FAMILY, 0) == profile_families[data->ip]) {
		qmi_finish(job, MODEM_OK);
		return;
	}
	job->out->on = true;
	qmi_begin(job, WDS_CHANGE_PROFILE);
	qmi_put_u8(job, WDS_TLV_PROFILE_LOGIN, login);
	qmi_put_text(job, WDS_TLV_PROFILE_PASSWORD, data->password);
	qmi_put_text(job, WDS_TLV_PROFILE_USER, data->user);
	qmi_put_text(job, WDS_TLV_APN, data->apn);
	qmi_put_u8(job, WDS_TLV_PROFILE_FAMILY, profile_families[data->ip]);
	put_profile(job);
	qmi_ask(job, qmi_done);
}

static void read_profile(struct qmi_job *job, int index)
{
	if (index < 1 || index > UINT8_MAX) {
		qmi_finish(job, MODEM_ERROR_BAD_REPLY);
		return;
	}
	job->value = index;
	qmi_begin(job, WDS_GET_PROFILE);
	put_profile(job);
	qmi_ask(job, got_profile);
}

static void got_default(struct qmi_job *job, const struct qmi_message *response)
{
	read_profile(job, qmi_get_u8(response, WDS_TLV_PROFILE, 0));
}

static void got_attach_profiles(struct qmi_job *job, const struct qmi_message *response)
{
	struct reader in = qmi_tlv(response, WDS_TLV_ATTACH_PROFILES);

	if (!job->fault && reader_u8(&in)) {
		read_profile(job, reader_le16(&in));
		return;
	}
	qmi_begin(job, WDS_GET_DEFAULT_PROFILE);
	writer_zeros(qmi_put(job, WDS_TLV_PROFILE), 2);
	qmi_ask(job, got_default);
}

static void find_profile(struct qmi_job *job, const struct qmi_message *response)
{
	qmi_begin(job, WDS_GET_ATTACH_PROFILES);
	qmi_try(job, got_attach_profiles);
}

static void set_attach_apn(struct qmi_job *job, const struct qmi_message *response)
{
	qmi_use(job, CHANNEL_PROFILES, find_profile);
}

static const struct qmi_operation operations[] = {
	{ MODEM_SET_ATTACH_APN, CHANNEL_PROFILES, 0, set_attach_apn },
	{ 0 },
};

const struct qmi_part qmi_attach_part = { QMI_WDS, operations };
