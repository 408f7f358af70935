#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "cli/sensors/chart.h"
#include "cli/sensors/commands.h"

static const char *output_path = "-";

static int read_chart(const char *path, struct chart **chart)
{
	struct sample_reader reader;
	struct handset_event event;
	size_t panel;
	int result = sample_reader_open(&reader, path, &recording_flags);

	if (result)
		return result;
	*chart = chart_new(&reader);
	while (*chart && (result = sample_reader_next(&reader, &event, &panel)) > 0)
		chart_add(*chart, panel, &event);
	sample_reader_close(&reader);
	if (!*chart)
		return log_fail(-ENOMEM, "out of memory");
	return result || (*chart)->samples ? result
					   : log_fail(-ENODATA, "%s holds no samples", path);
}

static bool is_same_file(const char *path, const char *other_path)
{
	struct stat one, other;

	return !stat(path, &one) && !stat(other_path, &other) && one.st_dev == other.st_dev &&
	       one.st_ino == other.st_ino;
}

static int run(int count, char **operands)
{
	const char *path = operands[0], *slash = strrchr(path, '/');
	autofree struct chart *chart = NULL;

	if (is_same_file(path, output_path))
		return command_misuse("the picture would overwrite the recording %s", path);

	int error = recording_flags_check() ?: read_chart(path, &chart);

	if (error)
		return error;

	FILE *out = strcmp(output_path, "-") ? fopen(output_path, "we") : stdout;

	if (out)
		chart_write_svg(chart, slash && slash[1] ? slash + 1 : path, out);
	if (!out || (out != stdout && (ferror(out) | fclose(out))))
		return log_fail(-EIO, "cannot write %s: %s", output_path, strerror(errno));
	return 0;
}

static const struct flag flags[] = {
	FLAG_STRING("output", "OUT.svg", &output_path, "Write here, not to standard output",
		    .letter = 'o'),
	RECORDING_FLAGS,
};

const struct command sensors_plot_command = {
	.name = "plot",
	.operands = "FILE",
	.summary = "Draw a recording as SVG",
	.details =
		"FILE may also be what a recording app exports: a file, a folder or a zip archive.",
	.example = "handset sensors plot walk.csv.gz -o walk.svg",
	COMMAND_FLAGS(flags),
	.min_operands = 1,
	.max_operands = 1,
	.run = run,
};
