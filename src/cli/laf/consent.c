/* What needs the user's word: by an answer on the terminal, or by a flag. */
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/log.h"
#include "base/text.h"
#include "cli/laf/laf.h"
#include "laf/backup/manifest.h"
#include "laf/phone/shell.h"

bool laf_assume_yes, laf_overwrite, laf_dangerous;

static int ask(const char *question, const char *flag)
{
	char answer[16];

	if (!isatty(STDIN_FILENO))
		return log_fail(-ECANCELED,
				"this would %s, and there is no terminal to ask on\n"
				"Add %s to go ahead.",
				question, flag);
	fprintf(stderr, "This will %s.\nType yes to go ahead: ", question);
	if (fgets(answer, sizeof(answer), stdin) && !strcasecmp(text_trim(answer), "yes"))
		return 0;
	return log_fail(-ECANCELED, "cancelled; nothing changed");
}

int laf_confirm(const char *format, ...)
{
	char question[512];
	va_list arguments;

	if (laf_assume_yes)
		return 0;
	va_start(arguments, format);
	vsnprintf(question, sizeof(question), format, arguments);
	va_end(arguments);
	return ask(question, "--yes");
}

int laf_may_replace(const char *path)
{
	char question[PATH_MAX + 32];
	struct stat status;

	if (manifest_protect(path) < 0)
		return -EEXIST;
	/* A pipe or a device is not replaced, and mktemp's empty file holds nothing to lose. */
	if (laf_overwrite || stat(path, &status) < 0 || !S_ISREG(status.st_mode) || !status.st_size)
		return 0;
	text_format(question, sizeof(question), "replace the existing file %s", path);
	return ask(question, "--overwrite");
}

int laf_output_open(struct laf_output *output, const char *path)
{
	if (strcmp(path, "-") != 0 && laf_may_replace(path) < 0)
		return -EEXIST;
	return output_open(output, path);
}

int laf_guard_command(const char *command)
{
	if (laf_dangerous || !shell_writes_disk(command))
		return 0;
	return log_fail(-EPERM, "this command would write to a disk unchecked, so it is not sent\n"
				"'handset laf write' checks first." LAF_DANGER_HINT);
}
