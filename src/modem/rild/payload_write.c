#include <limits.h>

#include "base/clock.h"
#include "modem/ril_abi/abi.h"
#include "modem/rild/parcel.h"
#include "modem/rild/payload.h"
#include "modem/rild/record.h"

#define SIGNAL_UNKNOWN 99
#define SIGNAL_V5_VALUES 7
#define SIGNAL_V10_VALUES 14

/* The card status before it had an IMS application. */
struct card_status_v5 {
	int state, universal_pin, gsm_index, cdma_index, application_count;
	struct ril_application applications[RIL_MAX_APPLICATIONS];
};

/* Newest first. */
static const struct {
	int version, first_library_version;
	const char *layout;
} data_call_forms[] = {
	{ 11, 11, "iiiissssssi" },
	{ 9, 10, "iiiissssss" },
	{ 6, 0, "iiiisssss" },
};

static bool write_record(struct writer *out, const struct rild_payload *payload, const char *layout)
{
	if (payload->length != record_size(layout))
		return false;
	record_write(out, layout, payload->data);
	return true;
}

static bool write_array(struct writer *out, const struct rild_payload *payload, const char *layout)
{
	size_t size = record_size(layout), count = payload->length / size;

	if (payload->length % size)
		return false;
	parcel_write_int(out, (int32_t)count);
	for (size_t i = 0; i < count && writer_ok(out); i++)
		record_write(out, layout, (const char *)payload->data + i * size);
	return true;
}

static bool write_pointer_array(struct writer *out, const struct rild_payload *payload,
				void (*write_item)(struct writer *out, const void *item))
{
	const void *const *items = payload->data;
	size_t count = payload->length / sizeof(*items);

	if (payload->length % sizeof(*items))
		return false;
	parcel_write_int(out, (int32_t)count);
	for (size_t i = 0; i < count && writer_ok(out); i++) {
		if (!items[i])
			return false;
		write_item(out, items[i]);
	}
	return true;
}

bool payload_write_nothing(struct writer *out, const struct rild_payload *payload)
{
	return true;
}

bool payload_write_integer(struct writer *out, const struct rild_payload *payload)
{
	return write_record(out, payload, "i");
}

bool payload_write_integers(struct writer *out, const struct rild_payload *payload)
{
	return write_array(out, payload, "i");
}

bool payload_write_string(struct writer *out, const struct rild_payload *payload)
{
	parcel_write_string(out, payload->data);
	return true;
}

bool payload_write_strings(struct writer *out, const struct rild_payload *payload)
{
	return write_array(out, payload, "s");
}

bool payload_write_bytes(struct writer *out, const struct rild_payload *payload)
{
	parcel_write_bytes(out, payload->data, payload->length);
	return true;
}

bool payload_write_card_status(struct writer *out, const struct rild_payload *payload)
{
	const struct ril_card_status *card = payload->data;
	const struct card_status_v5 *old = payload->data;

	/* With 64 bits padding gives both one size, and no library of that age exists. */
	bool is_old = payload->length != sizeof(*card) &&
		      payload->length != sizeof(struct ril_wide_card_status);

	if (is_old && payload->length != sizeof(*old))
		return false;

	int count = is_old ? old->application_count : card->application_count;

	if (count < 0 || count > RIL_MAX_APPLICATIONS)
		return false;
	record_write(out, "iiii", payload->data);
	parcel_write_int(out, is_old ? -1 : card->ims_index);
	return write_array(out,
			   &(struct rild_payload){ is_old ? old->applications : card->applications,
						   (size_t)count * sizeof(struct ril_application) },
			   "iiissiii");
}

static void write_call(struct writer *out, const void *item)
{
	const struct ril_uus *uus = ((const struct ril_call *)item)->uus;
	bool has_uus = uus && uus->data && uus->length >= 0;

	record_write(out, "iiicccccsisi", item);
	parcel_write_int(out, has_uus);
	if (has_uus) {
		record_write(out, "ii", uus);
		parcel_write_bytes(out, uus->data, (size_t)uus->length);
	}
}

bool payload_write_calls(struct writer *out, const struct rild_payload *payload)
{
	return write_pointer_array(out, payload, write_call);
}

/* A newer library adds a text. Clients get the list of Android 5, as oFono misreads the other. */
bool payload_write_fail_cause(struct writer *out, const struct rild_payload *payload)
{
	return payload->length >= sizeof(int) &&
	       write_array(out, &(struct rild_payload){ payload->data, sizeof(int) }, "i");
}

bool payload_write_signal(struct writer *out, const struct rild_payload *payload)
{
	struct ril_signal signal = {
		.lte_strength = SIGNAL_UNKNOWN,
		.lte_rsrp = INT_MAX,
		.lte_rsrq = INT_MAX,
		.lte_snr = INT_MAX,
		.lte_cqi = INT_MAX,
	};
	const int *values = payload->data;
	size_t count = payload->length / sizeof(int);

	if (count < SIGNAL_V5_VALUES)
		return false;
	memcpy(&signal, values, MIN(count * sizeof(int), sizeof(signal)));
	writer_bytes(out, &signal, sizeof(signal));

	/* The timing advance before the TD-SCDMA power never travels. */
	if (count >= SIGNAL_V10_VALUES)
		parcel_write_int(out, values[SIGNAL_V10_VALUES - 1]);
	return true;
}

bool payload_write_sms_response(struct writer *out, const struct rild_payload *payload)
{
	return write_record(out, payload, "isi");
}

bool payload_write_sim_io_response(struct writer *out, const struct rild_payload *payload)
{
	return write_record(out, payload, "iis");
}

bool payload_write_data_calls(struct writer *out, const struct rild_payload *payload)
{
	/* A length may fit two forms. Those that the library's version knows are tried first. */
	for (int any_version = 0; any_version <= 1; any_version++) {
		for (size_t i = 0; i < ARRAY_SIZE(data_call_forms); i++) {
			const char *layout = data_call_forms[i].layout;
			bool known = payload->version >= data_call_forms[i].first_library_version;

			if ((known || any_version) && payload->length % record_size(layout) == 0) {
				parcel_write_int(out, data_call_forms[i].version);
				return write_array(out, payload, layout);
			}
		}
	}
	return false;
}

static void write_forwarding(struct writer *out, const void *item)
{
	record_write(out, "iiiisi", item);
}

bool payload_write_forwardings(struct writer *out, const struct rild_payload *payload)
{
	return write_pointer_array(out, payload, write_forwarding);
}

bool payload_write_service_notice(struct writer *out, const struct rild_payload *payload)
{
	return write_record(out, payload, "iiiis");
}

/* The time of receipt lets a client correct for how long the event waited. */
bool payload_write_network_time(struct writer *out, const struct rild_payload *payload)
{
	int64_t received_ms = clock_now_ns() / NS_PER_MS;

	parcel_write_string(out, payload->data);
	writer_bytes(out, &received_ms, sizeof(received_ms));
	return true;
}

static void write_broadcast_range(struct writer *out, const void *item)
{
	record_write(out, BROADCAST_RANGE_LAYOUT, item);
}

bool payload_write_broadcast_ranges(struct writer *out, const struct rild_payload *payload)
{
	return write_pointer_array(out, payload, write_broadcast_range);
}
