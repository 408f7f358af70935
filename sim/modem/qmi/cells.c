/* NAS: the cells. */
#include "sim/modem/core/cells.h"

#include "sim/modem/qmi/services.h"

static void write_plmn(struct writer *out, const char *plmn)
{
	int third = plmn[5] ? plmn[5] - '0' : 0xF;

	writer_u8(out, (uint8_t)((plmn[1] - '0') << 4 | (plmn[0] - '0')));
	writer_u8(out, (uint8_t)(third << 4 | (plmn[2] - '0')));
	writer_u8(out, (uint8_t)((plmn[4] - '0') << 4 | (plmn[3] - '0')));
}

#define WRITE_WORDS(out, ...) \
	write_words(out, (const int[]){ __VA_ARGS__ }, sizeof((int[]){ __VA_ARGS__ }) / sizeof(int))

static void write_words(struct writer *out, const int *words, size_t count)
{
	for (size_t i = 0; i < count; i++)
		writer_le16(out, (uint16_t)words[i]);
}

/* Of the neighbour, it has not read the identity. */
static void add_gsm(struct sim_qmi_exchange *exchange, const struct network *network)
{
	struct writer *out = sim_qmi_add_tlv(exchange, NAS_TLV_GSM_CELLS);

	writer_le32(out, network->cell & 0xFFFF);
	write_plmn(out, network->serving->plmn);
	WRITE_WORDS(out, network->area, CELL_CHANNEL);
	writer_u8(out, CELL_CODE);
	writer_le32(out, CELL_TIMING_ADVANCE);
	WRITE_WORDS(out, MAX(network->dbm + 111, 0));
	writer_u8(out, 1);
	writer_bytes(out, "\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF", 9);
	WRITE_WORDS(out, CELL_CHANNEL + 2);
	writer_u8(out, NEIGHBOUR_CODE);
	WRITE_WORDS(out, MAX(network->dbm - NEIGHBOUR_WEAKER_DB + 111, 0));
}

static void add_umts(struct sim_qmi_exchange *exchange, const struct network *network)
{
	struct writer *out = sim_qmi_add_tlv(exchange, NAS_TLV_UMTS_CELLS);

	writer_le16(out, (uint16_t)network->cell);
	write_plmn(out, network->serving->plmn);
	WRITE_WORDS(out, network->area, CELL_CHANNEL, CELL_CODE, network->dbm, CELL_QUALITY_DB);
	writer_u8(out, 1);
	WRITE_WORDS(out, CELL_CHANNEL, NEIGHBOUR_CODE, network->dbm - NEIGHBOUR_WEAKER_DB,
		    NEIGHBOUR_QUALITY_DB);
	writer_u8(out, 0);
	writer_le32(sim_qmi_add_tlv(exchange, NAS_TLV_UMTS_ID), network->cell);
}

/* The serving cell need not be the first of the list. */
static void add_lte(struct sim_qmi_exchange *exchange, const struct network *network)
{
	struct writer *out = sim_qmi_add_tlv(exchange, NAS_TLV_LTE_CELLS);
	int rsrp = network_rsrp_dbm(network);

	writer_u8(out, true);
	write_plmn(out, network->serving->plmn);
	writer_le16(out, network->area);
	writer_le32(out, network->cell);
	WRITE_WORDS(out, CELL_CHANNEL, CELL_CODE, 0, 0);
	writer_u8(out, 2);
	WRITE_WORDS(out, NEIGHBOUR_CODE, 10 * NEIGHBOUR_QUALITY_DB,
		    10 * (rsrp - NEIGHBOUR_WEAKER_DB), 10 * (network->dbm - NEIGHBOUR_WEAKER_DB),
		    0);
	WRITE_WORDS(out, CELL_CODE, 10 * CELL_QUALITY_DB, 10 * rsrp, 10 * network->dbm, 0);
	writer_bytes(sim_qmi_add_tlv(exchange, NAS_TLV_LTE_CARRIERS), "\1\0", 2);
	writer_le32(sim_qmi_add_tlv(exchange, NAS_TLV_LTE_ADVANCE), UINT32_MAX);
}

int sim_qmi_nas_get_cells(struct sim_qmi_exchange *exchange)
{
	const struct network *network = &exchange->baseband->network;

	if (!network->serving)
		return QMI_FAULT_NO_NETWORK;
	if (network->generation == GENERATION_2)
		add_gsm(exchange, network);
	else if (network->generation == GENERATION_3)
		add_umts(exchange, network);
	else
		add_lte(exchange, network);
	return 0;
}
