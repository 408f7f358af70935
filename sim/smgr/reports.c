/* Reports: their requests, and their indications. */
#include "base/log.h"
#include "sim/smgr/phone.h"

#define ERROR_NO_ROOM 2
#define ERROR_FAILED 4
#define ERROR_BAD_PARAMETER 5
#define BATCH_MAX 100
/* A client that deletes a report younger than this gets no further answers. */
#define CHURN_NS NS_PER_S

#define for_each_report(report, client)                             \
	for (struct sim_smgr_report * (report) = (client)->reports; \
	     (report) < (client)->reports + SIM_SMGR_CLIENT_REPORTS; (report)++)

static uint32_t ticks_at(const struct sim_smgr_phone *phone, int64_t time_ns)
{
	double seconds = (double)(time_ns - phone->ticks_origin_ns) / NS_PER_S;

	return phone->ticks_origin + (uint32_t)llround(seconds * SMGR_TICKS_PER_S);
}

static void send_samples(struct sim_smgr_report *report, int64_t first_ns, unsigned int count)
{
	struct sim_smgr_phone *phone = report->client->phone;
	uint8_t buffer[64 + BATCH_MAX * SMGR_SAMPLE_BYTES];
	const uint8_t index[] = { 1, report->chip->sensor, report->chip->data_type, 0,
				  (uint8_t)count };
	struct qmi_builder builder;
	int32_t sample[3];

	qmi_builder_start(&builder, buffer, sizeof(buffer), QMI_INDICATION, 0, SMGR_SAMPLES);
	writer_u8(qmi_builder_tlv(&builder, SMGR_TLV_SUBJECT), report->id);

	struct writer *out = qmi_builder_tlv(&builder, SMGR_TLV_INDEX);

	writer_bytes(out, index, sizeof(index));
	writer_le32(out, ticks_at(phone, first_ns));
	writer_le32(out, (uint32_t)report->rate_hz * SMGR_ONE);
	out = qmi_builder_tlv(&builder, SMGR_TLV_ENTRIES);
	writer_u8(out, (uint8_t)count);
	for (unsigned int i = 0; i < count; i++) {
		sim_smgr_measure(phone, report->chip, first_ns + i * NS_PER_S / report->rate_hz,
				 sample);
		for (size_t axis = 0; axis < 3; axis++)
			writer_le32(out, (uint32_t)sample[axis]);
		writer_le32(out, 0);
	}
	sim_smgr_send(report->client, &builder);
}

static void send_due(struct loop_timer *timer)
{
	struct sim_smgr_report *report = container_of(timer, struct sim_smgr_report, due);
	int64_t period_ns = NS_PER_S / report->rate_hz, span_ns = (report->batch - 1) * period_ns;

	if (report->chip->on_change) {
		send_samples(report, clock_now_ns(), 1);
		return;
	}
	for (; report->next_ns + span_ns <= clock_now_ns(); report->next_ns += span_ns + period_ns)
		send_samples(report, report->next_ns, report->batch);
	loop_timer_start_at(report->client->phone->loop, timer, report->next_ns + span_ns,
			    send_due);
}

void sim_smgr_reports_catch_up(struct sim_smgr_phone *phone)
{
	struct sim_smgr_client *client;

	list_for_each(client, &phone->clients, link)
		for_each_report(report, client)
			if (loop_timer_active(&report->due) && !report->chip->on_change)
				send_due(&report->due);
}

void sim_smgr_notify(struct sim_smgr_phone *phone, const struct sim_smgr_chip *chip)
{
	struct sim_smgr_client *client;

	list_for_each(client, &phone->clients, link)
		for_each_report(report, client)
			if (report->chip == chip && chip->on_change)
				send_samples(report, clock_now_ns(), 1);
}

static void end_report(struct sim_smgr_report *report)
{
	loop_timer_stop(&report->due);
	report->chip = NULL;
}

void sim_smgr_reports_end(struct sim_smgr_client *client)
{
	for_each_report(report, client)
		end_report(report);
}

/* Returns when it was added, or now if there is none. */
static int64_t remove_report(struct sim_smgr_client *client, uint8_t id)
{
	int64_t added_ns = clock_now_ns();

	for_each_report(report, client) {
		if (report->chip && report->id == id) {
			added_ns = report->added_ns;
			end_report(report);
		}
	}
	return added_ns;
}

/* NULL if the item names no data type of this phone, or a rate that it cannot keep. */
static const struct sim_smgr_chip *chip_for(const struct sim_smgr_phone *phone,
					    const struct smgr_item *item, uint32_t report_rate)
{
	for (size_t i = 0; i < SIM_SMGR_CHIPS; i++) {
		const struct sim_smgr_chip *chip = &sim_smgr_chips[i];

		if (phone->fitted[i] && chip->sensor == item->sensor &&
		    chip->data_type == item->data_type && item->rate_hz <= chip->max_rate_hz &&
		    report_rate && report_rate <= (uint32_t)item->rate_hz * SMGR_ONE)
			return chip;
	}
	return NULL;
}

static uint8_t add_report(struct sim_smgr_client *client, const struct smgr_report_request *request)
{
	struct sim_smgr_phone *phone = client->phone;
	struct smgr_entries items = request->items;
	struct smgr_item item;

	while (smgr_next_item(&items, &item))
		if (!chip_for(phone, &item, request->report_rate))
			return ERROR_BAD_PARAMETER;

	int64_t added_ns = remove_report(client, request->report);

	items = request->items;
	for_each_report(report, client) {
		if (report->chip || !smgr_next_item(&items, &item))
			continue;

		uint32_t batch = (uint32_t)item.rate_hz * SMGR_ONE / request->report_rate;

		*report = (struct sim_smgr_report){ client,
						    chip_for(phone, &item, request->report_rate),
						    request->report,
						    item.rate_hz,
						    MIN(batch, BATCH_MAX),
						    added_ns,
						    clock_now_ns() };
		loop_timer_start(phone->loop, &report->due, 0, send_due);
	}
	phone->additions++;
	return items.count ? ERROR_NO_ROOM : 0;
}

uint8_t sim_smgr_report_request(struct sim_smgr_client *client,
				const struct smgr_report_request *request)
{
	struct sim_smgr_phone *phone = client->phone;
	bool exists = false;

	if (request->action == SMGR_ADD && phone->refusals_due) {
		phone->refusals_due--;
		return ERROR_FAILED;
	}
	if (request->action == SMGR_ADD && request->items.count)
		return add_report(client, request);
	for_each_report(report, client)
		exists |= report->chip && report->id == request->report;
	if (request->action != SMGR_DELETE || !exists)
		return ERROR_BAD_PARAMETER;
	phone->deletions++;
	if (remove_report(client, request->report) > clock_now_ns() - CHURN_NS) {
		log_limited("a client deleted a report just after adding it, and is now ignored");
		client->is_ignored = true;
	}
	return 0;
}
