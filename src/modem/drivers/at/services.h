/* Sound, IMS, the toolkit and cells: what their files give to the rest of the driver. */
#pragma once

#include "modem/services.h"

struct at_modem;
struct at_reply;

/* Forgotten when the modem goes away. */
struct at_services {
	const struct at_toolkit *toolkit; /* NULL until the modem has shown which it has */
	int volume_min, volume_max;	  /* of +CLVL; equal until they are known */
	bool sound_open;		  /* the path has to be closed behind the last call */
	int sound_tried;		  /* how far the call had come at the last attempt */
};

/* The value of the option "call-sound"; NULL behind the last. */
const char *at_sound_path_name(size_t index);

/* Logs a name that does not exist, and gives a negative errno. */
int at_sound_check_option(const char *name);

/* The path that the user chose. Its commands are NULL if there is nothing to do. */
const struct at_sound_path *at_sound_path(const struct at_modem *at);

/* Takes the reply to the path's `start`. */
void at_sound_started(struct at_modem *at, const struct at_reply *reply);

/* Follows the list of calls. */
void at_sound_follow(struct at_modem *at);

bool at_is_toolkit_event(const char *line);
bool at_is_toolkit_end(const char *line);
void at_toolkit_event(struct at_modem *at, const char *line);

/* Adds the cell of a line of +QENG or +CPSI, if it names one. False if it is malformed. */
bool at_parse_cell(const char *line, struct modem_cells *cells);

/* The response in a line of +CSIM or +CGLA. False if it is malformed. */
bool at_parse_apdu(const char *line, struct modem_apdu *response);

/* Adds what a line of +CIREG, +CIREGU or +QCFG says. False if it is none, or malformed. */
bool at_parse_ims(const char *line, struct modem_ims *ims);
