/*
 * Replies and events as values, in the numbers of 27.007 and 27.005. Each function takes a whole
 * line and returns false if it cannot be what it should. What a line leaves out is MODEM_UNKNOWN.
 */
#pragma once

#include "modem/drivers/at/fields.h"

/* +CREG, +CGREG and +CEREG. */
struct at_registration {
	bool is_reply; /* it begins with the setting <n>, which an event lacks */
	int state, technology;
	int64_t area, cell;
};

bool at_parse_registration(const char *line, struct at_registration *out);

/* +COPS? */
struct at_operator {
	int mode, format, technology;
	bool has_name;
	char name[MODEM_NAME_SIZE];
};

bool at_parse_operator(const char *line, struct at_operator *out);

/* Reads the next network of a +COPS=? line and moves `cursor` behind it. */
bool at_parse_network(const char **cursor, struct modem_network *network, int *technology);

enum modem_technology at_technology(int technology);

/* +CSQ with two values or one, and the vendors' events that begin with the same scale. */
struct at_signal {
	int rssi, ber;
};

bool at_parse_signal(const char *line, struct at_signal *out);

/* 0 if unknown. */
int at_signal_dbm(int rssi, int offset_db);

/* +CCLK, +CTZV, +CTZE and the vendors' forms. The time is as written, local or not. */
struct at_time {
	bool has_time, has_zone;
	struct modem_time time;
};

bool at_parse_time(const char *line, struct at_time *out);

/* +CLCC. The state is left as the modem's number. */
struct at_call {
	int id, direction, state, mode, conference, type;
	char number[MODEM_NUMBER_SIZE], name[MODEM_NAME_SIZE];
};

bool at_parse_call(const char *line, struct at_call *out);

/* +CLIP and +CCWA as events, and +CRING, whose `kind` may be followed by a number. */
struct at_caller {
	char kind[24], number[MODEM_NUMBER_SIZE];
	int type, validity;
};

bool at_parse_caller(const char *line, struct at_caller *out);

/* +CEER, whose form is the vendor's: a cause of 24.008, or MODEM_CAUSE_OTHER. */
int at_parse_cause(const char *line);

/* +CRSM. */
struct at_sim_reply {
	int sw1, sw2;
	uint8_t data[MODEM_SIM_DATA_MAX];
	size_t length;
};

bool at_parse_sim_reply(const char *line, struct at_sim_reply *out);

/* The header of a file, in the form of a SIM or a USIM. */
bool at_parse_file_header(const struct at_sim_reply *reply, int *file, int *size);

/* +CUSD. With `packed`, the modem is known to give 7-bit text packed and in hex. */
struct at_ussd {
	int state, coding;
	bool has_text;
	char text[MODEM_TEXT_SIZE];
};

bool at_parse_ussd(const char *line, bool packed, struct at_ussd *out);
void at_parse_ussd_text(struct at_field field, int coding, bool packed,
			char text[static MODEM_TEXT_SIZE]);

/* The second line of +CMT, +CDS or +CMGR, checked against the length that ends the first. */
bool at_parse_pdu(const char *header, const char *line, struct modem_pdu *out);

/* The reply to a test command, such as "(0-3),(0,1),1": a bit for each value below 32. */
struct at_ranges {
	uint32_t values[8];
	size_t count;
};

bool at_parse_ranges(const char *line, struct at_ranges *out);
