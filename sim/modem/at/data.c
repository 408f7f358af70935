/* Packet data contexts. */
#include <strings.h>

#include "base/text.h"
#include "sim/modem/at/at.h"

/* 27.007 writes either family as decimal bytes between dots; a mask follows in the same way. */
#define DOTTED_SIZE (2 * 16 * 4)

static const char *const family_names[] = {
	[FAMILY_4] = "IP", [FAMILY_6] = "IPV6", [FAMILY_BOTH] = "IPV4V6"
};

static struct bearer *bearer_at(struct sim_at_request *request, int id)
{
	return id >= 1 && id <= BEARERS_MAX ? &request->baseband->bearers[id - 1] : NULL;
}

static const char *add_dotted(char out[static DOTTED_SIZE], const uint8_t *bytes, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		size_t length = strlen(out);

		text_format(out + length, DOTTED_SIZE - length, "%s%d", length ? "." : "",
			    bytes[i]);
	}
	return out;
}

#define dotted(bytes, count) add_dotted((char[DOTTED_SIZE]){ "" }, bytes, count)

static int define(struct sim_at_request *request)
{
	struct bearer *bearer = bearer_at(request, request->numbers[0]);
	struct bearer wanted = { .defined = *request->texts[1], .family = FAMILY_4 };

	while (wanted.defined && strcasecmp(request->texts[1], family_names[wanted.family]) != 0) {
		if (++wanted.family > FAMILY_BOTH)
			return REFUSED_UNSUPPORTED;
	}
	if (!bearer || !text_copy(wanted.apn, sizeof(wanted.apn), request->texts[2]))
		return REFUSED_INVALID;
	if (bearer->active)
		return REFUSED_NOT_ALLOWED;
	*bearer = wanted;
	return DONE;
}

static int set_credentials(struct sim_at_request *request)
{
	struct bearer *bearer = bearer_at(request, request->numbers[0]);

	if (!bearer || !text_copy(bearer->user, sizeof(bearer->user), request->texts[2]) ||
	    !text_copy(bearer->password, sizeof(bearer->password), request->texts[3]))
		return REFUSED_INVALID;
	bearer->login_kind = (uint8_t)CLAMP(request->numbers[1], 0, 2);
	return DONE;
}

/* Runs `each` on the context that an argument names or, without one, on all that are defined. */
static int for_bearers(struct sim_at_request *request, int id,
		       int (*each)(struct sim_at_request *request, struct bearer *bearer, int id))
{
	int result = DONE;

	if (id >= 0 && !(bearer_at(request, id) && bearer_at(request, id)->defined))
		return REFUSED_NOT_FOUND;
	for (int i = 1; i <= BEARERS_MAX && result == DONE; i++) {
		if (bearer_at(request, i)->defined && (id < 0 || id == i))
			result = each(request, bearer_at(request, i), i);
	}
	return result;
}

static int say_definition(struct sim_at_request *request, struct bearer *bearer, int id)
{
	return sim_at_reply(request, "+CGDCONT: %d,\"%s\",\"%s\",\"\",0,0", id,
			    family_names[bearer->family], bearer->apn);
}

static int say_activation(struct sim_at_request *request, struct bearer *bearer, int id)
{
	return sim_at_reply(request, "+CGACT: %d,%d", id, bearer->active);
}

static int say_credentials(struct sim_at_request *request, struct bearer *bearer, int id)
{
	return sim_at_reply(request, "+CGAUTH: %d,%d,\"%s\",\"%s\"", id, bearer->login_kind,
			    bearer->user, bearer->password);
}

enum outcome sim_at_activate(struct sim_at_request *request, struct bearer *bearer)
{
	enum outcome outcome = bearer_activate(request->baseband, bearer);

	if (bearer_cause(outcome)) {
		request->face->memory.cause = bearer_cause(outcome);
		request->face->memory.cause_of_data = true;
	}
	return outcome;
}

static int switch_bearer(struct sim_at_request *request, struct bearer *bearer, int id)
{
	if (request->numbers[0])
		return sim_at_activate(request, bearer);
	if (bearer == request->face->ppp.bearer)
		sim_at_end_ppp(&request->face->ppp);
	bearer->active = false;
	return DONE;
}

static int say_addresses(struct sim_at_request *request, struct bearer *bearer, int id)
{
	struct bearer_addresses first = bearer_addresses(id, bearer->family & FAMILY_4 ?: FAMILY_6);
	struct bearer_addresses second = bearer_addresses(id, FAMILY_6);

	if (!bearer->active)
		return sim_at_reply(request, "+CGPADDR: %d", id);
	if (bearer->family != FAMILY_BOTH)
		return sim_at_reply(request, "+CGPADDR: %d,\"%s\"", id,
				    dotted(first.local, first.length));
	return sim_at_reply(request, "+CGPADDR: %d,\"%s\",\"%s\"", id,
			    dotted(first.local, first.length), dotted(second.local, second.length));
}

static int say_parameters(struct sim_at_request *request, struct bearer *bearer, int id)
{
	for (enum sim_family family = FAMILY_4; bearer->active && family <= FAMILY_6; family++) {
		struct bearer_addresses all = bearer_addresses(id, family);
		char local[DOTTED_SIZE] = "";

		if (!(bearer->family & family))
			continue;
		add_dotted(local, all.local, all.length);
		sim_at_reply(
			request,
			"+CGCONTRDP: %d,%d,\"%s\",\"%s\",\"%s\",\"%s\",\"%s\",\"\",\"\",0,0,%d", id,
			id + 4, bearer->apn, add_dotted(local, all.mask, all.length),
			dotted(all.gateway, all.length), dotted(all.dns[0], all.length),
			dotted(all.dns[1], all.length), BEARER_MTU);
	}
	return DONE;
}

static int list_definitions(struct sim_at_request *request)
{
	return for_bearers(request, -1, say_definition);
}

static int list_credentials(struct sim_at_request *request)
{
	return for_bearers(request, -1, say_credentials);
}

static int list_activations(struct sim_at_request *request)
{
	return for_bearers(request, -1, say_activation);
}

static int activate(struct sim_at_request *request)
{
	return for_bearers(request, request->numbers[1], switch_bearer);
}

static int list_addresses(struct sim_at_request *request)
{
	return for_bearers(request, request->numbers[0], say_addresses);
}

static int list_parameters(struct sim_at_request *request)
{
	return for_bearers(request, request->numbers[0], say_parameters);
}

static int list_families(struct sim_at_request *request)
{
	for (enum sim_family family = FAMILY_4; family <= FAMILY_BOTH; family++)
		sim_at_reply(request, "+CGDCONT: (1-%d),\"%s\",,,(0),(0)", BEARERS_MAX,
			     family_names[family]);
	return DONE;
}

static int read_attachment(struct sim_at_request *request)
{
	return sim_at_reply(request, "+CGATT: %d", network_attached(&request->baseband->network));
}

static int attach(struct sim_at_request *request)
{
	return network_attach(request->baseband, request->numbers[0]);
}

void sim_at_report_bearer(struct sim_at_channel *channel, const struct event *event)
{
	int id = bearer_id(sim_at_baseband(channel), event->bearer);
	struct bearer_addresses all =
		bearer_addresses(id, event->bearer->family & FAMILY_4 ?: FAMILY_6);

	if (channel->settings[SETTING_BEARER_EVENTS])
		sim_at_event(channel, "+CGEV: NW DEACT \"%s\",\"%s\",%d",
			     family_names[event->bearer->family], dotted(all.local, all.length),
			     id);
}

const struct sim_at_command sim_at_data_commands[] = {
	{ "+CGDCONT", .read = list_definitions, .set = define, .test = list_families,
	  .arguments = "Nsssnn" },
	{ "+CGAUTH", .read = list_credentials, .set = set_credentials, .arguments = "Nnss" },
	{ "+CGACT", .read = list_activations, .set = activate, .arguments = "Nn",
	  .values = "(0-1)" },
	{ "+CGATT", .read = read_attachment, .set = attach, .arguments = "N", .values = "(0-1)" },
	{ "+CGPADDR", list_addresses, .set = list_addresses },
	{ "+CGCONTRDP", list_parameters, .set = list_parameters },
	{ "+CGEREP", .arguments = "nn", .setting = SETTING_BEARER_EVENTS, .max = 2,
	  .values = "(0-2),(0-1)" },
	{ NULL },
};
