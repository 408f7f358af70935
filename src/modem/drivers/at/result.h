/* The line that ends a command. */
#pragma once

#include "modem/types.h"

enum at_result_kind {
	AT_RESULT_OK,
	AT_RESULT_ERROR,
	AT_RESULT_CME,
	AT_RESULT_CMS,
	AT_RESULT_CALL, /* NO CARRIER and its kin: they end a dial, and are events otherwise */
};

struct at_result {
	enum at_result_kind kind;
	int code; /* of +CME or +CMS, the cause of a call, or MODEM_UNKNOWN */
	enum modem_error error;
	const char *name; /* NULL if the code is unknown */
};

/* False if the line is no final result. Errors may be numbers or names. */
bool at_result_parse(const char *line, struct at_result *result);
