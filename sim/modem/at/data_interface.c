/* The makers' commands that put a context on the network interface. */
#include "base/bytes.h"
#include "base/text.h"
#include "sim/modem/at/at.h"

#define OPTION_FAILED 3

static struct bearer *context_of(struct sim_at_request *request, int id)
{
	return id >= 1 && id <= BEARERS_MAX ? &request->baseband->bearers[id - 1] : NULL;
}

static struct bearer *connected_context(struct sim_at_request *request)
{
	struct bearer *bearer = context_of(request, request->face->memory.interface_context);

	return bearer && bearer->active ? bearer : NULL;
}

/* As on real modems, asking for the state that it has already is an error. */
static int switch_interface(struct sim_at_request *request, int id, bool on)
{
	struct bearer *bearer = context_of(request, id);

	if (!bearer || !bearer->defined || on == (connected_context(request) != NULL))
		return AT_ERROR;
	request->face->memory.interface_context = on ? id : 0;
	bearer->active = false;
	return on ? (int)sim_at_activate(request, bearer) : DONE;
}

int sim_at_quectel_connect(struct sim_at_request *request)
{
	return switch_interface(request, request->numbers[1], request->numbers[0]);
}

int sim_at_qualcomm_connect(struct sim_at_request *request)
{
	int id = request->numbers[0] ? MAX(request->numbers[4], 1)
				     : request->face->memory.interface_context;

	return switch_interface(request, id, request->numbers[0]);
}

/* Huawei and Option accept the command, and tell the network's verdict in an event. */
int sim_at_huawei_connect(struct sim_at_request *request)
{
	struct bearer *bearer = context_of(request, request->numbers[0]);

	if (bearer && request->numbers[1] && !bearer->active) {
		text_copy(bearer->apn, sizeof(bearer->apn), request->texts[2]);
		text_copy(bearer->user, sizeof(bearer->user), request->texts[3]);
		text_copy(bearer->password, sizeof(bearer->password), request->texts[4]);
	}

	int result = switch_interface(request, request->numbers[0], request->numbers[1]);

	if (result == AT_ERROR)
		return result;
	sim_at_event(request->channel, "^NDISSTAT: %d,%.0d,,IPV4", !!connected_context(request),
		     bearer_cause((enum outcome)result));
	return DONE;
}

int sim_at_huawei_read_link(struct sim_at_request *request)
{
	return sim_at_reply(request, "^NDISSTATQRY:%d,,,\"IPV4\",0,,,\"IPV6\"",
			    !!connected_context(request));
}

int sim_at_huawei_read_lease(struct sim_at_request *request)
{
	struct bearer_addresses all =
		bearer_addresses(request->face->memory.interface_context, FAMILY_4);

	if (!connected_context(request))
		return AT_ERROR;
	return sim_at_reply(request, "^DHCP:%x,%x,%x,%x,%x,%x,236800,236800", get_le32(all.local),
			    get_le32(all.mask), get_le32(all.gateway), get_le32(all.gateway),
			    get_le32(all.dns[0]), get_le32(all.dns[1]));
}

/* The password comes before the user. */
int sim_at_option_set_login(struct sim_at_request *request)
{
	struct bearer *bearer = context_of(request, request->numbers[0]);

	if (!bearer)
		return AT_ERROR;
	text_copy(bearer->password, sizeof(bearer->password), request->texts[2]);
	text_copy(bearer->user, sizeof(bearer->user), request->texts[3]);
	return DONE;
}

int sim_at_option_connect(struct sim_at_request *request)
{
	int result = switch_interface(request, request->numbers[0], request->numbers[1]);

	if (result == AT_ERROR)
		return result;
	sim_at_event(request->channel, "_OWANCALL: %d, %d", request->numbers[0],
		     result ? OPTION_FAILED : request->numbers[1]);
	return DONE;
}

int sim_at_option_read_link(struct sim_at_request *request)
{
	return sim_at_reply(request, "_OWANCALL: %d, %d, 0",
			    request->face->memory.interface_context ?: 1,
			    !!connected_context(request));
}

int sim_at_option_read_addresses(struct sim_at_request *request)
{
	int id = request->numbers[0];

	if (!connected_context(request) || id != request->face->memory.interface_context)
		return AT_ERROR;
	return sim_at_reply(request,
			    "_OWANDATA: %d, 192.0.2.%d, 0.0.0.0, 198.51.100.1, 198.51.100.2, "
			    "0.0.0.0, 0.0.0.0,144000",
			    id, 10 + id);
}
