#include "sim/modem/at/profiles/services.h"

#include <strings.h>

#include "sim/modem/core/cells.h"

/* It does not start again without having been stopped. */
int quectel_set_usb_sound(struct sim_at_request *request)
{
	const char **path = &request->baseband->calls.sound_path;

	if (request->numbers[0] && *path)
		return REFUSED_NOT_ALLOWED;
	*path = !request->numbers[0] ? NULL : request->numbers[1] == 2 ? "usb" : "serial";
	return DONE;
}

int quectel_configure(struct sim_at_request *request)
{
	struct sim_ims *ims = &request->baseband->ims;

	if (strcasecmp(request->texts[0], "ims") != 0 || request->numbers[1] > 2)
		return REFUSED_INVALID;
	if (request->numbers[1] < 0)
		return sim_at_reply(request, "+QCFG: \"ims\",%d,%d", ims->switched_off ? 2 : 1,
				    ims->registered);
	ims->switched_off = request->numbers[1] == 2;
	ims_update(request->baseband);
	return DONE;
}

/* The serving cell is among them, and so is a channel on which nothing was found. */
static int list_neighbours(struct sim_at_request *request, const struct network *network)
{
	if (!network->serving || network->generation != GENERATION_4)
		return DONE;
	sim_at_reply(
		request, "+QENG: \"neighbourcell intra\",\"LTE\",%d,%d,%d,%d,%d,0,23,4,12,10,62",
		CELL_CHANNEL, CELL_CODE, CELL_QUALITY_DB, network_rsrp_dbm(network), network->dbm);
	sim_at_reply(request, "+QENG: \"neighbourcell intra\",\"LTE\",%d,%d,%d,%d,%d,-,-,-,-,-,-",
		     CELL_CHANNEL, NEIGHBOUR_CODE, NEIGHBOUR_QUALITY_DB,
		     network_rsrp_dbm(network) - NEIGHBOUR_WEAKER_DB,
		     network->dbm - NEIGHBOUR_WEAKER_DB);
	return sim_at_reply(request,
			    "+QENG: \"neighbourcell inter\",\"LTE\",1501,-,-,-,-,-,-,0,10,7");
}

#define SERVING "+QENG: \"servingcell\",\"NOCONN\","

int quectel_list_cells(struct sim_at_request *request)
{
	const struct network *network = &request->baseband->network;

	if (!strcasecmp(request->texts[0], "neighbourcell"))
		return list_neighbours(request, network);
	if (strcasecmp(request->texts[0], "servingcell") != 0)
		return REFUSED_INVALID;
	if (!network->serving)
		return sim_at_reply(request, "+QENG: \"servingcell\",\"SEARCH\"");

	const char *plmn = network->serving->plmn;

	if (network->generation == GENERATION_2)
		return sim_at_reply(request, SERVING "\"GSM\",%.3s,%s,%X,%X,%d,%d,-,%d,255,255,0",
				    plmn, plmn + 3, network->area, network->cell & 0xFFFF,
				    CELL_CODE, CELL_CHANNEL, network->dbm);
	if (network->generation == GENERATION_3)
		return sim_at_reply(request, SERVING "\"WCDMA\",%.3s,%s,%X,%X,%d,%d,1,%d,%d,-,-",
				    plmn, plmn + 3, network->area, network->cell, CELL_CHANNEL,
				    CELL_CODE, network->dbm, CELL_QUALITY_DB);
	return sim_at_reply(request,
			    SERVING "\"LTE\",\"FDD\",%.3s,%s,%X,%d,%d,1,3,3,%X,%d,%d,%d,11,23",
			    plmn, plmn + 3, network->cell, CELL_CODE, CELL_CHANNEL, network->area,
			    network_rsrp_dbm(network), CELL_QUALITY_DB, network->dbm);
}

/* It starts only once the call is up. */
int simcom_set_usb_sound(struct sim_at_request *request)
{
	if (request->numbers[0] && !calls_find(request->baseband, CALLS_IN(CALL_ACTIVE)))
		return AT_ERROR;
	request->baseband->calls.sound_path = request->numbers[0] ? "serial" : NULL;
	return DONE;
}

int simcom_describe_cell(struct sim_at_request *request)
{
	const struct network *network = &request->baseband->network;

	if (!network->serving)
		return sim_at_reply(request, "+CPSI: NO SERVICE,Online");

	const char *plmn = network->serving->plmn;

	if (network->generation == GENERATION_2)
		return sim_at_reply(request,
				    "+CPSI: GSM,Online,%.3s-%s,0x%04x,%u,%d EGSM 900,%d,0,4-4",
				    plmn, plmn + 3, network->area, network->cell & 0xFFFF,
				    CELL_CHANNEL, network->dbm);
	if (network->generation == GENERATION_3)
		return sim_at_reply(
			request,
			"+CPSI: WCDMA,Online,%.3s-%s,0x%04X,%u,WCDMA 900,%d,%d,0,%d.0,%d,33,52,500",
			plmn, plmn + 3, network->area, network->cell, CELL_CODE, CELL_CHANNEL,
			-CELL_QUALITY_DB, -network->dbm);
	return sim_at_reply(
		request, "+CPSI: LTE,Online,%.3s-%s,0x%04X,%u,%d,EUTRAN-BAND1,%d,3,3,%d,%d,%d,9",
		plmn, plmn + 3, network->area, network->cell, CELL_CODE, CELL_CHANNEL,
		10 * CELL_QUALITY_DB, 10 * network_rsrp_dbm(network), 10 * network->dbm);
}
