/* The DSP waits for the registry, reads every group, and only then announces the manager. */
#include "base/cleanup.h"
#include "base/file.h"
#include "base/log.h"
#include "sim/smgr/phone.h"

#define FILE_BYTES 25468
#define PROXIMITY_SLOT 1
#define NEAR_LEVEL_OFFSET 16
#define NEAR_LEVEL 1570
/* Asked for last. Firmware knows groups that no table of Linux has. */
#define UNLISTED_GROUP 3500
#define ASK_AGAIN_NS (100 * NS_PER_MS)

int sim_smgr_write_registry(const char *path)
{
	static uint8_t bytes[FILE_BYTES];

	/* The accelerometer's bias and scale, and the proximity sensor's threshold. */
	for (size_t axis = 0; axis < 3; axis++)
		put_le32(bytes + 12 + 4 * axis, SMGR_ONE);
	put_le16(bytes + (size_t)PROXIMITY_SLOT * SMGR_GROUP_MAX + NEAR_LEVEL_OFFSET, NEAR_LEVEL);

	int error = file_replace(path, bytes, sizeof(bytes), 0644);

	return error ? log_fail(error, "cannot write %s: %s", path, strerror(-error)) : 0;
}

double sim_smgr_near_level(const struct sim_smgr_phone *phone)
{
	return get_le16(phone->groups[PROXIMITY_SLOT] + NEAR_LEVEL_OFFSET) ?: NEAR_LEVEL;
}

static uint16_t wanted_group(const struct sim_smgr_phone *phone)
{
	return phone->slot < SMGR_SLOTS ? (uint16_t)smgr_group_in_slot(phone->slot)
					: UNLISTED_GROUP;
}

static void ask(struct loop_timer *timer)
{
	struct sim_smgr_phone *phone = container_of(timer, struct sim_smgr_phone, ask_again);
	uint8_t buffer[SMGR_REQUEST_MAX];
	struct qmi_builder builder;

	qmi_builder_start(&builder, buffer, sizeof(buffer), QMI_REQUEST,
			  qmi_next_transaction(&phone->transaction), SMGR_READ_GROUP);
	writer_le16(qmi_builder_tlv(&builder, SMGR_TLV_SUBJECT), wanted_group(phone));
	qmi_client_send(phone->registry, buffer, (size_t)qmi_builder_finish(&builder));
}

/* As strict as a decoder that is generated from the interface: each TLV has just its length. */
static bool keep_group(struct sim_smgr_phone *phone, const struct qmi_message *response)
{
	struct reader result = qmi_tlv(response, QMI_TLV_RESULT);
	struct reader group = qmi_tlv(response, SMGR_TLV_GROUP);
	struct reader data = qmi_tlv(response, SMGR_TLV_GROUP_DATA);
	size_t length = reader_le16(&data);

	if (response->id != SMGR_READ_GROUP || result.left != 2 || reader_le16(&result) ||
	    group.left != 2 || reader_le16(&group) != wanted_group(phone) || !length ||
	    length > SMGR_GROUP_MAX || data.left != length)
		return false;
	reader_copy(&data, phone->groups[phone->slot], length);
	phone->group_lengths[phone->slot] = length;
	return true;
}

static void take_answer(void *data, const struct qmi_message *response)
{
	struct sim_smgr_phone *phone = data;

	if (phone->server || response->kind != QMI_RESPONSE ||
	    response->transaction != phone->transaction)
		return;
	if (!keep_group(phone, response)) {
		log_limited("the registry did not give group %u; asking again",
			    wanted_group(phone));
		loop_timer_start(phone->loop, &phone->ask_again, ASK_AGAIN_NS, ask);
		return;
	}
	do
		phone->slot++;
	while (phone->slot < SMGR_SLOTS && smgr_group_in_slot(phone->slot) < 0);
	if (phone->slot <= SMGR_SLOTS) {
		ask(&phone->ask_again);
		return;
	}
	log_info("read the registry");
	if (sim_smgr_announce(phone) < 0)
		loop_quit(phone->loop, EXIT_FAILURE);
}

static void registry_arrived(void *data)
{
	struct sim_smgr_phone *phone = data;

	if (!phone->server)
		ask(&phone->ask_again);
}

static void registry_lost(void *data)
{
	loop_timer_stop(&((struct sim_smgr_phone *)data)->ask_again);
}

static void registry_missing(void *data)
{
	log_info("waiting for the registry, which handset-sensord serves from sns.reg");
}

int sim_smgr_boot(struct sim_smgr_phone *phone)
{
	static const struct qmi_client_ops ops = { registry_arrived, registry_lost,
						   registry_missing, take_answer };

	if (!phone->needs_registry)
		return sim_smgr_announce(phone);
	return qmi_client_open(phone->loop, &phone->registry_endpoint, &ops, phone,
			       &phone->registry);
}

void sim_smgr_crash(struct sim_smgr_phone *phone)
{
	sim_smgr_withdraw(phone);
	qmi_client_close(take_pointer(phone->registry));
	loop_timer_stop(&phone->ask_again);
	phone->slot = 0;
	memset(phone->groups, 0, sizeof(phone->groups));
	memset(phone->group_lengths, 0, sizeof(phone->group_lengths));
}
