#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/text.h"
#include "cli/doctor/doctor.h"

#define PROCESS_NAME_MAX 15

size_t look_for(const struct doctor *doctor, const char *pattern, glob_t *matches)
{
	char path[PATH_MAX];
	size_t length = 0;

	/* The root is a name, not a pattern. */
	for (const char *at = doctor->root; *at && length < sizeof(path) / 2; at++) {
		if (strchr("*?[\\", *at))
			path[length++] = '\\';
		path[length++] = *at;
	}
	text_copy(path + length, sizeof(path) - length, pattern);
	glob(path, matches->gl_pathc ? GLOB_APPEND : 0, NULL, matches);
	return matches->gl_pathc;
}

bool look_exists(const struct doctor *doctor, const char *pattern)
{
	automatches glob_t matches = { 0 };

	return look_for(doctor, pattern, &matches);
}

const char *look_at(const char *directory, const char *name, char out[static ATTRIBUTE_MAX])
{
	char path[PATH_MAX];

	text_format(path, sizeof(path), "%s/%s", directory, name);
	if (file_read_text(AT_FDCWD, path, out, ATTRIBUTE_MAX) < 0)
		*out = '\0';
	return out;
}

bool look_is_running(const struct doctor *doctor, const char *program)
{
	automatches glob_t processes = { 0 };
	char name[ATTRIBUTE_MAX];

	look_for(doctor, "/proc/[0-9]*", &processes);
	for (size_t i = 0; i < processes.gl_pathc; i++)
		if (!strncmp(look_at(processes.gl_pathv[i], "comm", name), program,
			     PROCESS_NAME_MAX))
			return true;
	return false;
}

void check_node(struct doctor *doctor, const char *check, const char *path, const char *group,
		const char *fix)
{
	const struct group *wanted = group ? getgrnam(group) : NULL;
	struct stat status;

	if (stat(path, &status) < 0)
		found_problem(doctor, check, "Check that devtmpfs is mounted on /dev.", "%s: %s",
			      path, strerror(errno));
	else if (wanted && !(status.st_mode & S_IROTH) &&
		 !(status.st_gid == wanted->gr_gid && status.st_mode & S_IRGRP))
		found_problem(doctor, check, fix, "%s is closed to the group %s", path, group);
	/* Where the group does not exist, the daemon is started by hand, as we are. */
	else if (!wanted && access(path, group ? R_OK : R_OK | W_OK) < 0)
		found_problem(doctor, check, fix, "%s: %s", path, strerror(errno));
	else
		found_well(doctor, check, "%s", path);
}
