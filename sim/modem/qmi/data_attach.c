/* WDS: the one stored profile, with which the modem attaches to LTE. */
#include "modem/drivers/qmi/data.h"
#include "sim/modem/qmi/qmi.h"

#define ATTACH_PROFILE 1
#define ERROR_INVALID_PROFILE 10

static const uint8_t text_types[] = { WDS_TLV_APN, WDS_TLV_PROFILE_USER, WDS_TLV_PROFILE_PASSWORD };

int sim_qmi_wds_list_attach_profiles(struct sim_qmi_exchange *exchange)
{
	writer_bytes(sim_qmi_add_tlv(exchange, WDS_TLV_ATTACH_PROFILES),
		     (uint8_t[]){ 1, ATTACH_PROFILE, 0 }, 3);
	return 0;
}

static bool names_profile(struct sim_qmi_exchange *exchange)
{
	return !reader_u8(&exchange->in) && reader_u8(&exchange->in) == ATTACH_PROFILE;
}

int sim_qmi_wds_get_profile(struct sim_qmi_exchange *exchange)
{
	const struct sim_qmi_profile *profile = &exchange->face->attach_profile;

	if (!names_profile(exchange))
		return ERROR_INVALID_PROFILE;
	writer_u8(sim_qmi_add_tlv(exchange, WDS_TLV_PROFILE_FAMILY), profile->family);
	for (size_t i = 0; i < ARRAY_SIZE(text_types); i++)
		sim_qmi_writer_text(sim_qmi_add_tlv(exchange, text_types[i]), profile->texts[i]);
	writer_u8(sim_qmi_add_tlv(exchange, WDS_TLV_PROFILE_LOGIN), profile->login);
	return 0;
}

int sim_qmi_wds_change_profile(struct sim_qmi_exchange *exchange)
{
	struct sim_qmi_profile *profile = &exchange->face->attach_profile;
	struct reader family = qmi_tlv(exchange->request, WDS_TLV_PROFILE_FAMILY);
	struct reader login = qmi_tlv(exchange->request, WDS_TLV_PROFILE_LOGIN);

	if (!names_profile(exchange))
		return ERROR_INVALID_PROFILE;
	for (size_t i = 0; i < ARRAY_SIZE(text_types); i++) {
		struct reader in = qmi_tlv(exchange->request, text_types[i]);

		if (reader_ok(&in))
			sim_qmi_reader_text(&in, profile->texts[i], BEARER_TEXT_SIZE);
	}
	profile->family = reader_left(&family) ? reader_u8(&family) : profile->family;
	profile->login = reader_left(&login) ? reader_u8(&login) : profile->login;
	return 0;
}
