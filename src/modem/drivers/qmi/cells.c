/* NAS: the serving cell and its neighbours. */
#include "modem/drivers/qmi/cells.h"

#include "modem/core/cells.h"
#include "modem/drivers/qmi/qmi.h"

#define GSM_LEVEL_ZERO_DBM (-111)

static void read_plmn(struct reader *in, struct modem_cell *cell)
{
	static const uint8_t places[] = { 0, 1, 2, 4, 5, 3 };
	uint8_t bytes[3];
	size_t used = 0;

	reader_copy(in, bytes, sizeof(bytes));
	for (; used < sizeof(places); used++) {
		int digit = bytes[places[used] / 2] >> places[used] % 2 * 4 & 0xF;

		if (digit > 9)
			break;
		cell->plmn[used] = (char)('0' + digit);
	}
	cell->plmn[used < 5 ? 0 : used] = '\0';
}

static int read_level(struct reader *in)
{
	return (int16_t)reader_le16(in);
}

static int number_of(uint32_t value)
{
	return value <= INT32_MAX ? (int)value : MODEM_UNKNOWN;
}

static int read_number_tlv(const struct qmi_message *response, uint8_t type, int otherwise)
{
	struct reader in = qmi_tlv(response, type);

	return reader_left(&in) >= 4 ? number_of(reader_le32(&in)) : otherwise;
}

static void add(struct modem_cells *cells, const struct modem_cell *cell, const struct reader *in)
{
	if (reader_ok(in))
		modem_cells_add(cells, cell);
}

static void read_gsm_cell(struct reader *in, enum modem_cell_role role, struct modem_cells *cells)
{
	struct modem_cell cell = modem_cell_new(MODEM_TECHNOLOGY_GSM, role);

	cell.id = number_of(reader_le32(in));
	read_plmn(in, &cell);
	cell.area = reader_le16(in);
	cell.channel = reader_le16(in);
	cell.code = reader_u8(in);
	if (role == MODEM_CELL_SERVING)
		cell.timing_advance = number_of(reader_le32(in));
	cell.rssi = 10 * (GSM_LEVEL_ZERO_DBM + reader_le16(in));
	add(cells, &cell, in);
}

static void read_gsm(struct reader *in, const struct qmi_message *response,
		     struct modem_cells *cells)
{
	read_gsm_cell(in, MODEM_CELL_SERVING, cells);
	for (size_t count = reader_u8(in); count--;)
		read_gsm_cell(in, MODEM_CELL_NEIGHBOUR, cells);
}

static void read_umts_cell(struct reader *in, struct modem_cell cell, struct modem_cells *cells)
{
	cell.channel = reader_le16(in);
	cell.code = reader_le16(in);
	cell.power = 10 * read_level(in);
	cell.quality = 10 * read_level(in);
	add(cells, &cell, in);
}

static void read_umts(struct reader *in, const struct qmi_message *response,
		      struct modem_cells *cells)
{
	struct modem_cell cell = modem_cell_new(MODEM_TECHNOLOGY_UMTS, MODEM_CELL_SERVING);

	cell.id = read_number_tlv(response, NAS_TLV_UMTS_ID, reader_le16(in));
	read_plmn(in, &cell);
	cell.area = reader_le16(in);
	read_umts_cell(in, cell, cells);
	for (size_t count = reader_u8(in); count--;)
		read_umts_cell(in, modem_cell_new(MODEM_TECHNOLOGY_UMTS, MODEM_CELL_NEIGHBOUR),
			       cells);
}

static void read_lte_list(struct reader *in, int channel, struct modem_cells *cells)
{
	for (size_t count = reader_u8(in); count--;) {
		struct modem_cell cell = modem_cell_new(MODEM_TECHNOLOGY_LTE, MODEM_CELL_NEIGHBOUR);

		cell.channel = channel;
		cell.code = reader_le16(in);
		cell.quality = read_level(in);
		cell.power = read_level(in);
		cell.rssi = read_level(in);
		reader_le16(in);
		add(cells, &cell, in);
	}
}

/* The serving cell's levels are in the list behind it. */
static void read_lte(struct reader *in, const struct qmi_message *response,
		     struct modem_cells *cells)
{
	struct modem_cell cell = modem_cell_new(MODEM_TECHNOLOGY_LTE, MODEM_CELL_SERVING);

	reader_u8(in);
	read_plmn(in, &cell);
	cell.area = reader_le16(in);
	cell.id = number_of(reader_le32(in));
	cell.channel = reader_le16(in);
	cell.code = reader_le16(in);
	cell.timing_advance = read_number_tlv(response, NAS_TLV_LTE_ADVANCE, MODEM_UNKNOWN);
	reader_bytes(in, 4);
	add(cells, &cell, in);
	read_lte_list(in, cell.channel, cells);
}

static void read_lte_carriers(struct reader *in, const struct qmi_message *response,
			      struct modem_cells *cells)
{
	reader_u8(in);
	for (size_t count = reader_u8(in); count--;) {
		int channel = reader_le16(in);

		reader_bytes(in, 3);
		read_lte_list(in, channel, cells);
	}
}

static void read_nr(struct reader *in, const struct qmi_message *response,
		    struct modem_cells *cells)
{
	struct reader lte = qmi_tlv(response, NAS_TLV_LTE_CELLS);
	struct modem_cell cell = modem_cell_new(
		MODEM_TECHNOLOGY_NR, reader_ok(&lte) ? MODEM_CELL_SECONDARY : MODEM_CELL_SERVING);

	read_plmn(in, &cell);
	cell.area = reader_u8(in) << 16;
	cell.area |= reader_be16(in);
	cell.id = (int64_t)(reader_le64(in) & INT64_MAX);
	cell.code = reader_le16(in);
	cell.quality = read_level(in);
	cell.power = read_level(in);
	cell.snr = read_level(in);
	cell.channel = read_number_tlv(response, NAS_TLV_NR_CHANNEL, MODEM_UNKNOWN);
	add(cells, &cell, in);
}

bool qmi_parse_cells(const struct qmi_message *response, struct modem_cells *cells)
{
	/* NR first, so that neighbours do not take its place in a full list. */
	static const struct {
		uint8_t type;
		void (*read)(struct reader *in, const struct qmi_message *response,
			     struct modem_cells *cells);
	} parts[] = {
		{ NAS_TLV_NR_CELL, read_nr },
		{ NAS_TLV_LTE_CELLS, read_lte },
		{ NAS_TLV_UMTS_CELLS, read_umts },
		{ NAS_TLV_GSM_CELLS, read_gsm },
		{ NAS_TLV_LTE_CARRIERS, read_lte_carriers },
	};
	bool whole = true;

	for (size_t i = 0; i < ARRAY_SIZE(parts); i++) {
		struct reader in = qmi_tlv(response, parts[i].type);

		if (!reader_ok(&in))
			continue;
		parts[i].read(&in, response, cells);
		whole = whole && reader_ok(&in);
	}
	return whole;
}

static void got_cells(struct qmi_job *job, const struct qmi_message *response)
{
	struct modem_cells *cells = &job->out->cells;

	/* Without a cell, modems refuse. */
	if (job->fault == QMI_FAULT_NO_NETWORK || job->fault == QMI_FAULT_NO_INFORMATION ||
	    job->fault == QMI_FAULT_NO_RADIO)
		job->fault = 0;
	if (!job->fault && !qmi_parse_cells(response, cells) && !cells->count) {
		qmi_finish(job, MODEM_ERROR_BAD_REPLY);
		return;
	}
	modem_cells_tidy(cells);
	qmi_done(job, response);
}

static void get_cells(struct qmi_job *job, const struct qmi_message *response)
{
	qmi_begin(job, NAS_GET_CELLS);
	qmi_try(job, got_cells);
}

static const struct qmi_operation operations[] = {
	{ MODEM_GET_CELLS, CHANNEL_NAS, 0, get_cells },
	{ 0 },
};

const struct qmi_part qmi_cells_part = { QMI_NAS, operations };
