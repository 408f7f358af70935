#include "sim/modem/queries.h"

#include <errno.h>
#include <json-c/json.h>

#include "base/text.h"
#include "sim/modem/simulator.h"

static const char *const fate_names[FATES] = {
	[FATE_QUEUED] = "queued",
	[FATE_STORED] = "stored",
	[FATE_ACKNOWLEDGED] = "acknowledged",
	[FATE_DELETED] = "deleted",
	[FATE_DELETED_UNREAD] = "deleted_unread",
};

static const char *const card_names[OUTCOMES] = {
	[DONE] = "ready",
	[REFUSED_NO_CARD] = "absent",
	[REFUSED_CARD_BUSY] = "starting",
	[REFUSED_CARD_DEAD] = "blocked",
	[REFUSED_NEEDS_PIN] = "pin",
	[REFUSED_NEEDS_PUK] = "puk",
	[REFUSED_NEEDS_NETWORK_KEY] = "foreign",
};

static const char *const registration_names[] = {
	[REGISTRATION_IDLE] = "idle",		[REGISTRATION_HOME] = "home",
	[REGISTRATION_SEARCHING] = "searching", [REGISTRATION_DENIED] = "denied",
	[REGISTRATION_ROAMING] = "roaming",
};

static const char *const call_names[] = {
	[CALL_DIALLING] = "dialling", [CALL_ALERTING] = "alerting", [CALL_INCOMING] = "incoming",
	[CALL_WAITING] = "waiting",   [CALL_ACTIVE] = "active",	    [CALL_HELD] = "held",
};

#define put(object, key, type, value) \
	json_object_object_add(object, key, json_object_new_##type(value))

static struct baseband *baseband_of(struct control_request *request)
{
	return &((struct sim_modem *)request->simulator)->baseband;
}

static int answer(struct control_request *request, struct json_object *tree)
{
	bool fits = text_copy(request->reply, sizeof(request->reply),
			      json_object_to_json_string_ext(tree, JSON_C_TO_STRING_PLAIN));

	json_object_put(tree);
	if (!fits)
		text_copy(request->reply, sizeof(request->reply),
			  "the answer is too long for a line");
	return fits ? 0 : -EMSGSIZE;
}

static struct json_object *list_calls(struct baseband *baseband)
{
	struct json_object *list = json_object_new_array();

	for (int id = 1; id <= CALLS_MAX; id++) {
		const struct sim_call *call = calls_get(baseband, id);

		if (!call)
			continue;

		struct json_object *item = json_object_new_object();

		put(item, "id", int, id);
		put(item, "state", string, call_names[call->state]);
		put(item, "number", string, call->number);
		put(item, "conference", boolean, call->conference);
		put(item, "hides_caller", boolean, call->hides_caller);
		json_object_array_add(list, item);
	}
	return list;
}

static struct json_object *list_bearers(const struct baseband *baseband)
{
	struct json_object *list = json_object_new_array();

	for (size_t i = 0; i < BEARERS_MAX; i++) {
		if (baseband->bearers[i].active)
			json_object_array_add(list,
					      json_object_new_string(baseband->bearers[i].apn));
	}
	return list;
}

static struct json_object *list_broadcast_ids(const struct sim_broadcasts *broadcasts)
{
	struct json_object *list = json_object_new_array();
	char range[16];

	for (size_t i = 0; broadcasts->on && broadcasts->routed && i < broadcasts->range_count;
	     i++) {
		text_format(range, sizeof(range), "%d-%d", broadcasts->ranges[i].first,
			    broadcasts->ranges[i].last);
		json_object_array_add(list, json_object_new_string(range));
	}
	return list;
}

int query_state(struct control_request *request)
{
	struct baseband *baseband = baseband_of(request);
	const struct network *network = &baseband->network;
	struct json_object *tree = json_object_new_object();

	put(tree, "radio", boolean, baseband->radio_on);
	put(tree, "sim", string, card_names[card_state(&baseband->card)]);
	put(tree, "pin_tries", int, baseband->card.codes[SIM_CODE_PIN].tries);
	put(tree, "puk_tries", int, baseband->card.codes[SIM_CODE_PIN].puk_tries);
	put(tree, "registration", string, registration_names[network->registration]);
	put(tree, "operator", string, network->serving ? network->serving->plmn : "");
	json_object_object_add(tree, "calls", list_calls(baseband));
	put(tree, "dialled", int64, baseband->calls.dialled);
	put(tree, "emergency_calls", int64, baseband->calls.emergencies);
	put(tree, "tones", string, baseband->calls.tones);
	put(tree, "muted", boolean, baseband->calls.muted);
	put(tree, "ussd", string, baseband->dialogue.heard);
	put(tree, "ussd_open", boolean, baseband->dialogue.open);
	json_object_object_add(tree, "data", list_bearers(baseband));
	json_object_object_add(tree, "broadcast_ids", list_broadcast_ids(&baseband->broadcasts));
	return answer(request, tree);
}

int query_services(struct control_request *request)
{
	const struct sim_modem *simulator = request->simulator;
	const struct baseband *baseband = &simulator->baseband;
	struct json_object *tree = json_object_new_object();
	int channels = 0;

	for (size_t i = 1; i <= APPLET_CHANNELS; i++)
		channels += baseband->applets.channels[i].open;
	put(tree, "sound", string, baseband->calls.sound_path ?: "wired");
	put(tree, "ims", boolean, baseband->ims.registered);
	put(tree, "ims_address", string, baseband->ims.address);
	put(tree, "ims_refusals", int64, simulator->ims_host.refusals);
	put(tree, "ims_messages", int64, baseband->ims.messages);
	put(tree, "channels", int, channels);
	put(tree, "toolkit_waits", boolean, baseband->toolkit.waits);
	put(tree, "toolkit_responses", int64, baseband->toolkit.responses);
	put(tree, "toolkit_response", string, baseband->toolkit.response);
	return answer(request, tree);
}

int query_messages(struct control_request *request)
{
	const struct messages *messages = &baseband_of(request)->messages;
	struct json_object *tree = json_object_new_object();

	put(tree, "received", int64, messages->received);
	for (size_t fate = 0; fate < FATES; fate++)
		put(tree, fate_names[fate], int64, messages->fate_counts[fate]);
	put(tree, "redelivered", int64, messages->redelivered);
	put(tree, "submitted", int64, messages->submitted);
	put(tree, "sent", int64, messages->sent_count);
	return answer(request, tree);
}

int query_fate(struct control_request *request)
{
	const struct messages *messages = &baseband_of(request)->messages;
	int64_t id;

	return text_to_int(request->arguments, 1, messages->received, &id)
		       ?: answer(request,
				 json_object_new_string(fate_names[messages->fates[id - 1]]));
}

int query_sent(struct control_request *request)
{
	const struct messages *messages = &baseband_of(request)->messages;
	int64_t number;
	int error = text_to_int(request->arguments, 1, messages->sent_count, &number);

	if (error)
		return error;

	const struct sent_message *sent = &messages->sent[number - 1];
	struct json_object *tree = json_object_new_object();

	put(tree, "to", string, sent->to.text);
	put(tree, "reference", int, sent->reference);
	put(tree, "text", string, sent->text ?: "");
	return answer(request, tree);
}

int query_faults(struct control_request *request)
{
	const struct sim_modem_faults *faults = &((struct sim_modem *)request->simulator)->faults;
	struct json_object *tree = json_object_new_object();

	put(tree, "requests", int64, faults->requests);
	for (size_t fault = 0; fault < FAULTS; fault++)
		put(tree, fault_names[fault], int64, faults->kinds[fault].count);
	return answer(request, tree);
}
