/* The payloads of cells, the card's refresh and SMS over IMS. */
#include "modem/ril_abi/services.h"
#include "modem/rild/parcel.h"
#include "modem/rild/payload.h"
#include "modem/rild/record.h"

struct rild_payload payload_read_ims_sms(struct reader *in, struct writer *store)
{
	struct ril_ims_sms *sms = (void *)writer_reserve(store, 0);

	writer_zeros(store, sizeof(*sms));
	record_read(in, store, "ici", sms);
	/* The other format is a structure of CDMA's, which no client of this socket sends. */
	if (sms->format != RIL_FORMAT_3GPP)
		reader_fail(in);

	struct rild_payload strings = payload_read_strings(in, store);

	sms->strings = strings.data;
	/* Android's own daemon counts the fields without their padding. */
	return (struct rild_payload){ sms, 2 * sizeof(int) + sizeof(uint8_t) + strings.length };
}

bool payload_write_sim_refresh(struct writer *out, const struct rild_payload *payload)
{
	struct ril_sim_refresh refresh = { 0 };

	/* Before version 7 it was two integers. */
	if (payload->length != sizeof(refresh) && payload->length != 2 * sizeof(int))
		return false;
	memcpy(&refresh, payload->data, payload->length);
	record_write(out, "iis", &refresh);
	return true;
}

bool payload_write_cells(struct writer *out, const struct rild_payload *payload)
{
	/* Before the version that added channels, and from it on. */
	static const char *const layouts[][2] = {
		[RIL_CELL_GSM] = { "iiiiii", "iiiiiciii" },
		[RIL_CELL_CDMA] = { "iiiiiiiiii", "iiiiiiiiii" },
		[RIL_CELL_LTE] = { "iiiiiiiiiii", "iiiiiiiiiiii" },
		[RIL_CELL_UMTS] = { "iiiiiii", "iiiiiiii" },
		[RIL_CELL_TDSCDMA] = { "iiiiii", "iiiiii" },
	};
	const struct ril_cell *cells = payload->data;
	size_t count = payload->length / sizeof(*cells);

	if (payload->length % sizeof(*cells))
		return false;
	parcel_write_int(out, (int32_t)count);
	for (const struct ril_cell *cell = cells; cell < cells + count && writer_ok(out); cell++) {
		if (cell->type < RIL_CELL_GSM || cell->type > RIL_CELL_TDSCDMA)
			return false;
		record_write(out, "iii", cell);
		writer_bytes(out, &cell->time_ns, sizeof(cell->time_ns));
		record_write(out, layouts[cell->type][payload->version >= RIL_CELL_CHANNEL_VERSION],
			     cell->values);
	}
	return true;
}
