#include "sensors/drivers/smgr/protocol.h"

#include <errno.h>

#include "base/utf8.h"

/* For a sensor that gives neither a highest rate nor a list. */
#define FALLBACK_RATE_MAX_HZ 50
/* More would not fit a report rate, and no such chip comes near it. */
#define RATE_MAX_HZ 1000
/* Two fields of an item, with the values that working clients send. */
#define ITEM_BEFORE_RATE 3
#define ITEM_BEHIND_RATE 1

int smgr_result(const struct qmi_message *response)
{
	struct reader in = qmi_tlv(response, QMI_TLV_RESULT);

	/* The QMI layer's own refusals have the usual four bytes. */
	if (reader_left(&in) != 2)
		return qmi_result(response);

	uint8_t failed = reader_u8(&in), error = reader_u8(&in);

	if (!failed)
		return 0;
	return error ?: UINT8_MAX;
}

static struct smgr_entries open_entries(const struct qmi_message *message, uint8_t type)
{
	struct smgr_entries entries = { .in = qmi_tlv(message, type) };

	entries.count = reader_u8(&entries.in);
	return entries;
}

static bool take_entry(struct smgr_entries *entries)
{
	if (!entries->count || !reader_ok(&entries->in))
		return false;
	entries->count--;
	return true;
}

static void read_text(struct reader *in, char text[static SMGR_TEXT_SIZE])
{
	size_t length = reader_u8(in);

	reader_copy(in, text, length);
	text[length] = '\0';
	utf8_make_printable(text, "");
}

bool smgr_next_listed(struct smgr_entries *entries, struct smgr_listed *listed)
{
	if (!take_entry(entries))
		return false;
	listed->sensor = reader_u8(&entries->in);
	read_text(&entries->in, listed->kind);
	return true;
}

int smgr_parse_list(const struct qmi_message *response, struct smgr_entries *entries)
{
	struct smgr_entries trial = *entries = open_entries(response, SMGR_TLV_ENTRIES);
	struct smgr_listed listed;

	while (smgr_next_listed(&trial, &listed))
		;
	return reader_ok(&trial.in) ? 0 : -EBADMSG;
}

/* The lists are optional, so one that is cut short counts as none. */
static void read_rates(struct reader *lists, struct smgr_description *description)
{
	struct reader in = reader_slice(lists, 2 * (size_t)reader_u8(lists));

	description->rate_count = 0;
	while (reader_left(&in) && description->rate_count < SMGR_RATES_MAX)
		description->rates_hz[description->rate_count++] = reader_le16(&in);
}

bool smgr_next_description(struct smgr_entries *entries, struct smgr_description *description)
{
	struct reader *in = &entries->in;

	if (!take_entry(entries))
		return false;
	description->sensor = reader_u8(in);
	description->data_type = reader_u8(in);
	read_text(in, description->name);
	read_text(in, description->vendor);
	reader_le32(in); /* always 1 */
	description->max_rate_hz = reader_le16(in);
	reader_le16(in); /* its meaning is unknown */
	description->current_ua = reader_le16(in);
	description->range = reader_le32(in);
	description->resolution = reader_le32(in);
	read_rates(&entries->rates, description);
	return true;
}

int smgr_parse_descriptions(const struct qmi_message *response, struct smgr_entries *entries)
{
	*entries = open_entries(response, SMGR_TLV_ENTRIES);
	entries->rates = open_entries(response, SMGR_TLV_RATES).in;

	struct smgr_entries trial = *entries;
	struct smgr_description description;

	while (smgr_next_description(&trial, &description))
		;
	return reader_ok(&trial.in) ? 0 : -EBADMSG;
}

bool smgr_next_item(struct smgr_entries *entries, struct smgr_item *item)
{
	if (!take_entry(entries))
		return false;
	item->sensor = reader_u8(&entries->in);
	item->data_type = reader_u8(&entries->in);
	reader_le16(&entries->in);
	item->rate_hz = reader_le16(&entries->in);
	reader_le16(&entries->in);
	return true;
}

int smgr_parse_report_request(const struct qmi_message *message,
			      struct smgr_report_request *request)
{
	struct reader report = qmi_tlv(message, SMGR_TLV_SUBJECT);
	struct reader action = qmi_tlv(message, SMGR_TLV_ACTION);
	struct reader rate = qmi_tlv(message, SMGR_TLV_REPORT_RATE);
	struct smgr_entries trial = open_entries(message, SMGR_TLV_ITEMS);
	struct smgr_item item;

	*request = (struct smgr_report_request){ reader_u8(&report), reader_u8(&action),
						 reader_le32(&rate), trial };
	while (smgr_next_item(&trial, &item))
		;
	return reader_ok(&report) && reader_ok(&action) && reader_ok(&rate) && reader_ok(&trial.in)
		       ? 0
		       : -EBADMSG;
}

void smgr_write_report_request(struct qmi_builder *builder, uint8_t report,
			       const struct smgr_item *item)
{
	writer_u8(qmi_builder_tlv(builder, SMGR_TLV_SUBJECT), report);
	writer_u8(qmi_builder_tlv(builder, SMGR_TLV_ACTION),
		  item->rate_hz ? SMGR_ADD : SMGR_DELETE);
	writer_le32(qmi_builder_tlv(builder, SMGR_TLV_REPORT_RATE),
		    (uint32_t)item->rate_hz * SMGR_ONE);

	struct writer *out = qmi_builder_tlv(builder, SMGR_TLV_ITEMS);

	writer_u8(out, item->rate_hz > 0);
	if (!item->rate_hz)
		return;
	writer_u8(out, item->sensor);
	writer_u8(out, item->data_type);
	writer_le16(out, ITEM_BEFORE_RATE);
	writer_le16(out, item->rate_hz);
	writer_le16(out, ITEM_BEHIND_RATE);
}

bool smgr_next_sample(struct smgr_entries *entries, int32_t values[static 3])
{
	if (!take_entry(entries))
		return false;

	struct reader in = reader_slice(&entries->in, SMGR_SAMPLE_BYTES);

	for (int i = 0; i < 3; i++)
		values[i] = (int32_t)reader_le32(&in);
	return true;
}

int smgr_parse_samples(const struct qmi_message *indication, struct smgr_samples *samples)
{
	struct reader report = qmi_tlv(indication, SMGR_TLV_SUBJECT);
	struct reader index = qmi_tlv(indication, SMGR_TLV_INDEX);
	const struct smgr_entries *entries = &samples->entries;

	samples->report = reader_u8(&report);
	reader_u8(&index); /* 1 for a report of one item */
	samples->sensor = reader_u8(&index);
	samples->data_type = reader_u8(&index);
	reader_le16(&index); /* the place and number of its samples, which are then all */
	samples->ticks = reader_le32(&index);
	samples->entries = open_entries(indication, SMGR_TLV_ENTRIES);
	return reader_ok(&report) && reader_ok(&index) && reader_ok(&entries->in) &&
			       reader_left(&entries->in) >= entries->count * SMGR_SAMPLE_BYTES
		       ? 0
		       : -EBADMSG;
}

/* A Fairphone 3 lists rates above the highest that it names, and the smaller limit holds. */
uint16_t smgr_choose_rate_hz(const struct smgr_description *description, double wanted_hz)
{
	uint16_t limit_hz = MIN(description->max_rate_hz ?: RATE_MAX_HZ, RATE_MAX_HZ);
	uint16_t fastest_hz = 0, enough_hz = 0;

	/* Periods are whole nanoseconds or microseconds, so a rate may come a little high. */
	wanted_hz *= 0.999;
	for (size_t i = 0; i < description->rate_count; i++) {
		uint16_t hz = description->rates_hz[i];

		if (hz > limit_hz)
			continue;
		fastest_hz = MAX(fastest_hz, hz);
		if (hz >= wanted_hz && (!enough_hz || hz < enough_hz))
			enough_hz = hz;
	}
	if (fastest_hz)
		return enough_hz ?: fastest_hz;
	if (!description->max_rate_hz)
		limit_hz = FALLBACK_RATE_MAX_HZ;
	return (uint16_t)MIN(wanted_hz + 1, limit_hz);
}
