#include "sensors/virtual/axes_file.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "base/log.h"
#include "base/text.h"
#include "motion/axis_fit.h"

#define MARK "handset axes "
#define FILE_MAX 512

char *axes_file_format(const struct mat3 *matrix, char text[static MOUNT_MATRIX_TEXT_MAX])
{
	struct mount_matrix mount;

	/* Adding zero takes the sign off a negative one. */
	for (int row = 0; row < 3; row++)
		vec3_store(vec3_add(mat3_row(matrix, row), vec3(0, 0, 0)), mount.rows[row]);
	return mount_matrix_format(&mount, text);
}

static bool make_path(const char *directory, const char *sensor_id, char path[static PATH_MAX])
{
	if (!text_format(path, PATH_MAX, "%s/%s.axes", directory, sensor_id))
		return false;
	for (char *at = path + strlen(directory) + 1; *at; at++)
		if (!isalnum((unsigned char)*at) && !strchr("._-", *at))
			*at = '_';
	return true;
}

static void make_text(const struct mat3 *matrix, char text[static FILE_MAX])
{
	char cells[MOUNT_MATRIX_TEXT_MAX];

	text_format(text, FILE_MAX, MARK "%d\nmount_matrix %s", AXES_FILE_VERSION,
		    axes_file_format(matrix, cells));
}

/* There are only 48 texts that are right. */
static int parse(const char *text, struct mat3 *matrix)
{
	const char *version = text_after(text, MARK);
	char expected[FILE_MAX];

	if (version && strtol(version, NULL, 10) > AXES_FILE_VERSION)
		return -EPROTONOSUPPORT;
	for (unsigned int map = 0; map < AXIS_MAPS; map++) {
		*matrix = axis_map_matrix(map);
		make_text(matrix, expected);
		if (!strcmp(text, expected))
			return 0;
	}
	return -EBADMSG;
}

int axes_file_load(const char *directory, const char *sensor_id, struct mat3 *matrix)
{
	char path[PATH_MAX], text[FILE_MAX];
	int result = make_path(directory, sensor_id, path)
			     ? file_read_text(AT_FDCWD, path, text, sizeof(text))
			     : -ENAMETOOLONG;

	result = result < 0 ? result : parse(text, matrix);
	if (result && result != -ENOENT)
		log_warning("cannot use %s: %s; the axes are learnt again", path,
			    result == -EBADMSG		 ? "it is damaged"
			    : result == -EPROTONOSUPPORT ? "it is from a newer Handset"
							 : strerror(-result));
	return result;
}

int axes_file_save(const char *directory, const char *sensor_id, const struct mat3 *matrix)
{
	char path[PATH_MAX], text[FILE_MAX];

	make_text(matrix, text);

	size_t length = strlen(text);

	text[length++] = '\n';

	int result = make_path(directory, sensor_id, path) ? directory_create(directory, 0755)
							   : -ENAMETOOLONG;

	result = result ?: file_replace(path, text, length, 0644);
	if (result)
		log_warning("cannot save %s: %s", path, strerror(-result));
	return result;
}
