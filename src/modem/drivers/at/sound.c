/* The modem's own sound: its route and volume, and the paths that bring a call's sound over USB. */
#include <errno.h>
#include <strings.h>

#include "base/log.h"
#include "modem/drivers/at/at.h"

/* The values of `sound_tried`. */
enum progress {
	CALL_NONE,
	CALL_RINGS,
	CALL_IS_UP,
	SOUND_IS_ON,
};

static const char *const path_names[1 + AT_SOUND_PATHS] = { "wired", "serial", "usb" };

const char *at_sound_path_name(size_t index)
{
	return index < ARRAY_SIZE(path_names) ? path_names[index] : NULL;
}

/* Its place in `path_names`, or the place behind the last. */
static size_t find_path(const char *name)
{
	size_t index = 0;

	while (name && index < ARRAY_SIZE(path_names) && strcasecmp(name, path_names[index]) != 0)
		index++;
	return index;
}

int at_sound_check_option(const char *name)
{
	if (find_path(name) < ARRAY_SIZE(path_names))
		return 0;
	return log_fail(-EINVAL, "--call-sound takes wired, serial or usb, not \"%s\"", name);
}

const struct at_sound_path *at_sound_path(const struct at_modem *at)
{
	static const struct at_sound_path none;
	size_t index = find_path(modem_option(at->modem, "call-sound"));

	if (!index || index == ARRAY_SIZE(path_names))
		return &none;
	if (!at->profile->sound_paths[index - 1].start)
		log_limited("the profile %s has no commands for --call-sound %s", at->profile->name,
			    path_names[index]);
	return &at->profile->sound_paths[index - 1];
}

void at_sound_started(struct at_modem *at, const struct at_reply *reply)
{
	struct at_services *services = &at->known.services;

	services->sound_open = true;
	if (!reply->result.error)
		services->sound_tried = SOUND_IS_ON;
	else if (services->sound_tried != CALL_RINGS)
		log_warning("the call has no sound: the modem answers %s with %s",
			    at_sound_path(at)->start, reply->final);
}

static void started(struct at_job *job, const struct at_reply *reply)
{
	at_sound_started(job->at, reply);
	at_finish(job, MODEM_OK);
}

/* The modem stays of use if these commands are lost. */
static struct at_job *new_job(struct at_modem *at)
{
	struct at_job *job = at_job_new(at);

	if (job) {
		job->has_outcome = true;
		job->flags |= AT_URGENT;
	}
	return job;
}

void at_sound_follow(struct at_modem *at)
{
	struct at_services *services = &at->known.services;
	const struct modem_calls *calls = &at->known.calls;
	enum progress progress = CALL_NONE;
	struct at_job *job;

	if (!calls->count && !services->sound_open)
		return;

	const struct at_sound_path *path = at_sound_path(at);

	for (size_t i = 0; i < calls->count; i++) {
		if (calls->items[i].state <= MODEM_CALL_HELD)
			progress = CALL_IS_UP;
		else if (calls->items[i].state == MODEM_CALL_ALERTING && !progress)
			progress = CALL_RINGS;
	}
	/* An earlier program may have opened the path. */
	services->sound_open = calls->count && (services->sound_open || progress);
	if (!calls->count) {
		services->sound_tried = CALL_NONE;
		if (path->stop && (job = new_job(at)))
			at_run(job, at_done, path->stop);
	} else if (path->starts_late && (int)progress > services->sound_tried &&
		   (job = new_job(at))) {
		services->sound_tried = (int)progress;
		at_try(job, started, "%s", path->start);
	}
}

static void got_volume_range(struct at_job *job, const struct at_reply *reply)
{
	struct at_services *services = &job->at->known.services;
	const char *at = at_values(at_line(reply, "+CLVL"), "+CLVL") ?: "";
	int min = INT_MAX, max = 0;

	/* "(0-5)", or each value in turn. */
	while (*(at += strcspn(at, "0123456789"))) {
		struct at_field field = { at, strspn(at, "0123456789") };

		min = MIN(min, at_int(field));
		max = MAX(max, at_int(field));
		at += field.length;
	}
	if (min >= 0 && min < max && max <= UINT16_MAX) {
		services->volume_min = min;
		services->volume_max = max;
	}
	job->after_script(job, NULL);
}

static void with_volume_range(struct at_job *job, at_step step)
{
	job->after_script = step;
	if (job->at->known.services.volume_max)
		step(job, NULL);
	else
		at_try(job, got_volume_range, "AT+CLVL=?");
}

static int rescale(int value, int from, int to)
{
	return (value * to + from / 2) / from;
}

static void got_route(struct at_job *job, const struct at_reply *reply)
{
	const struct at_profile *profile = job->at->profile;
	int number = reply ? at_reply_int(reply, profile->route_command, 0) : 0;
	struct modem_sound *sound = &job->out->sound;

	sound->route = MODEM_UNKNOWN;
	for (int route = MODEM_SOUND_ROUTES; number > 0 && route--;) {
		if (profile->routes[route] == number)
			sound->route = route;
	}
	at_finish(job, sound->route < 0 && sound->volume < 0 && sound->mute < 0
			       ? MODEM_ERROR_UNSUPPORTED
			       : MODEM_OK);
}

static void got_mute(struct at_job *job, const struct at_reply *reply)
{
	job->out->sound.mute = MIN(at_reply_int(reply, "+CMUT", 0), 1);
	if (job->at->profile->route_command)
		at_try(job, got_route, "AT%s?", job->at->profile->route_command);
	else
		got_route(job, NULL);
}

static void got_volume(struct at_job *job, const struct at_reply *reply)
{
	const struct at_services *services = &job->at->known.services;
	int level = at_reply_int(reply, "+CLVL", 0) - services->volume_min,
	    span = services->volume_max - services->volume_min;

	job->out->sound.volume = span && level >= 0 && level <= span
					 ? rescale(level, span, MODEM_VOLUME_MAX)
					 : MODEM_UNKNOWN;
	at_try(job, got_mute, "AT+CMUT?");
}

static void ask_volume(struct at_job *job, const struct at_reply *reply)
{
	at_try(job, got_volume, "AT+CLVL?");
}

static void get_sound(struct at_job *job, const struct at_reply *reply)
{
	with_volume_range(job, ask_volume);
}

static void set_mute(struct at_job *job, const struct at_reply *reply)
{
	if (job->in->sound.mute >= 0)
		at_ask(job, at_done, "AT+CMUT=%d", job->in->sound.mute);
	else
		at_finish(job, MODEM_OK);
}

static void send_volume(struct at_job *job, const struct at_reply *reply)
{
	const struct at_services *services = &job->at->known.services;
	int span = services->volume_max - services->volume_min;

	if (span)
		at_ask(job, set_mute, "AT+CLVL=%d",
		       services->volume_min +
			       rescale(job->in->sound.volume, MODEM_VOLUME_MAX, span));
	else
		at_reject(job, MODEM_ERROR_UNSUPPORTED, "the modem names no range for +CLVL");
}

static void set_volume(struct at_job *job, const struct at_reply *reply)
{
	if (job->in->sound.volume >= 0)
		with_volume_range(job, send_volume);
	else
		set_mute(job, NULL);
}

/* The route comes first, since a modem may keep a volume for each. */
static void set_sound(struct at_job *job, const struct at_reply *reply)
{
	const struct at_profile *profile = job->at->profile;
	int route = job->in->sound.route;

	if (route < 0)
		set_volume(job, NULL);
	else if (profile->routes[route])
		at_ask(job, set_volume, "AT%s=%d", profile->route_command, profile->routes[route]);
	else
		at_reject(job, MODEM_ERROR_UNSUPPORTED,
			  "this modem has no command for that route; use the phone's mixer");
}

const struct at_operation at_sound_operations[] = {
	{ MODEM_GET_SOUND, NULL, get_sound },
	{ MODEM_SET_SOUND, NULL, set_sound, .flags = AT_URGENT },
	{ 0 },
};
