#include "modem/ril_abi/abi.h"
#include "modem/rild/parcel.h"
#include "modem/rild/payload.h"
#include "modem/rild/record.h"

/* Libraries index lists without a look at their length, so zeros follow each list. */
#define SPARE_ITEMS 16

/* Structures come first in the store, where it is aligned; their strings follow. */
static void *reserve_zeroed(struct writer *store, size_t size)
{
	void *room = writer_reserve(store, 0);

	writer_zeros(store, size);
	return room;
}

static size_t read_list_length(struct reader *in, int32_t min, size_t max)
{
	int32_t count = parcel_read_int(in);

	if (count < min || (count > 0 && (size_t)count > max))
		reader_fail(in);
	return reader_ok(in) && count > 0 ? (size_t)count : 0;
}

static struct rild_payload read_record(struct reader *in, struct writer *store, const char *layout)
{
	size_t size = record_size(layout);
	void *record = reserve_zeroed(store, size);

	record_read(in, store, layout, record);
	return (struct rild_payload){ record, size };
}

struct rild_payload payload_read_nothing(struct reader *in, struct writer *store)
{
	return (struct rild_payload){ NULL, 0 };
}

struct rild_payload payload_read_integers(struct reader *in, struct writer *store)
{
	size_t count = read_list_length(in, 1, RIL_REQUEST_MAX / sizeof(int));
	int *values = reserve_zeroed(store, (count + SPARE_ITEMS) * sizeof(int));

	reader_copy(in, values, count * sizeof(int));
	return (struct rild_payload){ values, count * sizeof(int) };
}

struct rild_payload payload_read_string(struct reader *in, struct writer *store)
{
	return (struct rild_payload){ parcel_read_string(in, store), sizeof(char *) };
}

struct rild_payload payload_read_strings(struct reader *in, struct writer *store)
{
	size_t count = read_list_length(in, -1, RIL_LIST_MAX);
	char **strings = reserve_zeroed(store, (count + SPARE_ITEMS) * sizeof(char *));

	for (size_t i = 0; i < count; i++)
		strings[i] = parcel_read_string(in, store);
	return (struct rild_payload){ strings, count * sizeof(char *) };
}

struct rild_payload payload_read_bytes(struct reader *in, struct writer *store)
{
	struct rild_payload payload = { 0 };

	payload.data = parcel_read_bytes(in, store, &payload.length);
	return payload;
}

struct rild_payload payload_read_dial(struct reader *in, struct writer *store)
{
	struct ril_dial *dial = reserve_zeroed(store, sizeof(*dial));
	struct ril_uus *uus = reserve_zeroed(store, sizeof(*uus));

	record_read(in, store, "si", dial);
	if (reader_left(in) && parcel_read_int(in)) {
		size_t length;

		record_read(in, store, "ii", uus);
		uus->data = parcel_read_bytes(in, store, &length);
		uus->length = (int)length;
		dial->uus = uus;
	}
	return (struct rild_payload){ dial, sizeof(*dial) };
}

struct rild_payload payload_read_sim_io(struct reader *in, struct writer *store)
{
	return read_record(in, store, "iisiiisss");
}

struct rild_payload payload_read_forwarding(struct reader *in, struct writer *store)
{
	return read_record(in, store, "iiiisi");
}

/* Status, PDU and service centre. */
struct rild_payload payload_read_stored_sms(struct reader *in, struct writer *store)
{
	return read_record(in, store, "iss");
}

/* APN, protocol, authentication, user and password. */
struct rild_payload payload_read_attach_apn(struct reader *in, struct writer *store)
{
	return read_record(in, store, "ssiss");
}

/* Session, class, instruction, three parameters and data. */
struct rild_payload payload_read_apdu(struct reader *in, struct writer *store)
{
	return read_record(in, store, "iiiiiis");
}

struct rild_payload payload_read_broadcast_ranges(struct reader *in, struct writer *store)
{
	size_t count = read_list_length(in, 0, RIL_LIST_MAX);
	const void **ranges = reserve_zeroed(store, count * sizeof(*ranges));

	for (size_t i = 0; i < count; i++)
		ranges[i] = read_record(in, store, BROADCAST_RANGE_LAYOUT).data;
	return (struct rild_payload){ ranges, count * sizeof(*ranges) };
}
