#include "modem/ril_abi/dialects.h"

#include "modem/ril_abi/abi.h"

/* Of the hosts with a socket. oFono stops reading strings at a NULL. */
#define LEGACY_LAYOUTS                                                                            \
	.adds_warnings = true, .last_request = RIL_LAST_REQUEST,                                  \
	.card_status_size = sizeof(struct ril_card_status),                                       \
	.signal_size = sizeof(struct ril_signal), .data_call_size = sizeof(struct ril_data_call), \
	.voice_strings = 4, .data_strings = 6, .unknown_string = ""

const struct ril_dialect ril_dialects[] = {
	{
		/* handset-rild with oFono, and the rild of Android 4.1 to 7.1. */
		.name = "legacy",
		.version = 7, /* the newest that Android 4.1 accepts */
		.first_api_level = 16,
		LEGACY_LAYOUTS,
	},
	{
		/* The libril of hardware/ril, which serves Android 8 to 13. */
		.name = "aosp",
		.version = 12, /* 13 brings acknowledgements, 15 turns strings into structures */
		.first_api_level = 26,
		.last_request = RIL_LAST_AOSP_REQUEST,
		.card_status_size = sizeof(struct ril_card_status),
		.signal_size = offsetof(struct ril_wide_signal, umts_strength),
		.data_call_size = sizeof(struct ril_wide_data_call),
		.voice_strings = 15,
		.data_strings = 11,
		.unknown_string = NULL, /* an empty one would be read as 0 */
	},
	{
		/* Cuttlefish's libril, which serves Android 13 to 15. */
		.name = "cuttlefish",
		.version = 16,
		.first_api_level = 34,
		.last_request = RIL_LAST_CUTTLEFISH_REQUEST,
		.card_status_size = sizeof(struct ril_wide_card_status),
		.signal_size = sizeof(struct ril_wide_signal),
		.data_call_size = sizeof(struct ril_wide_data_call),
		.voice_strings = 18,
		.data_strings = 14,
		.unknown_string = NULL,
		.names_5g = true,
		.selects_by_structure = true,
		.opens_by_structure = true,
		.pads_failures = true,
	},
	{
		/* The rild of Android 4.0. */
		.name = "legacy",
		.version = 6,
		.first_api_level = 14,
		LEGACY_LAYOUTS,
		.radio_tells_sim = true,
	},
};

const struct ril_dialect *ril_dialect_for_android(int api_level)
{
	const struct ril_dialect *chosen = ril_dialects;
	int newest = 0;

	for (size_t i = 0; i < ARRAY_SIZE(ril_dialects); i++) {
		const struct ril_dialect *dialect = &ril_dialects[i];

		if (dialect->first_api_level <= api_level && dialect->first_api_level > newest) {
			chosen = dialect;
			newest = dialect->first_api_level;
		}
	}
	return chosen;
}
