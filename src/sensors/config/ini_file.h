/* INI files as people save them: the form of sensors.conf and of quirk files. */
#pragma once

#include "base/text_file.h"

#define INI_LINE_MAX 196
#define INI_COMMENT_MAX 4096

struct ini_file {
	/* Set by the owner: */
	const char *path;
	/* `section` is "" above the first. Returns false only by way of ini_file_refuse. */
	bool (*take)(struct ini_file *ini, const char *section, const char *key, const char *value);
	void *data;
	struct text_file *file;

	unsigned int section_count; /* of headings so far */
	char section[INI_LINE_MAX];
	bool failed;
};

/* Reads the file and closes it. Logs the cause of a failure, with its line. */
int ini_file_parse(struct ini_file *ini);

/* Ends the reading with an error: "FILE, line N: KEY CAUSE". Returns false. */
bool ini_file_refuse(struct ini_file *ini, const char *key, const char *cause);

/* Warns of a key that this version does not know. Returns true. */
bool ini_file_skip(const struct ini_file *ini, const char *key);
