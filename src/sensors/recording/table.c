#include "sensors/recording/table.h"

#include <ctype.h>
#include <errno.h>
#include <stdarg.h>
#include <string.h>
#include <strings.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "base/text_file.h"

#define HEADER_MAX_LINE 1000
#define TITLES_MAX_KIB 256
#define DELIMITERS ",;\t| "
#define NO_TABLE (-ENOMSG)

const char *table_own_name(enum recording_channel channel, size_t axis)
{
	static const char *const names[RECORDING_CHANNELS][3] = {
		[RECORDING_ACCELEROMETER] = { "ax", "ay", "az" },
		[RECORDING_GYROSCOPE] = { "gx", "gy", "gz" },
		[RECORDING_MAGNETOMETER] = { "mx", "my", "mz" },
	};

	return names[channel][axis];
}

int table_refuse(const struct table *table, const char *format, ...)
{
	char cause[512];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(cause, sizeof(cause), format, arguments);
	va_end(arguments);
	return log_fail(-EINVAL, "%s, line %lu: %s", table->name, table->line_number, cause);
}

static int read_line(struct table *table, char **line)
{
	int result = table->unread_line ? 1 : text_file_read_line(table->text, line);

	if (table->unread_line)
		*line = take_pointer(table->unread_line);
	table->line_number = text_file_line_number(table->text);

	if (table->optional && (result == -EILSEQ || result == -EMSGSIZE))
		return NO_TABLE;
	switch (result) {
	case 0:
	case 1:
		return result;
	case -ENODATA:
		return table_refuse(table, "the gzip archive is truncated");
	case -EBADMSG:
		return table_refuse(table, "the archive is damaged");
	case -EFBIG:
		return table_refuse(
			table,
			"over %d MiB of this kind cannot come through a pipe\nGive the file's path.",
			BUNDLE_MAX_KEPT_MIB);
	case -EMSGSIZE:
		return table_refuse(table, "the line is longer than %d bytes", TABLE_ROW_MAX_BYTES);
	case -EILSEQ:
		return table_refuse(table, "%s\nSave the recording as CSV, plain or with gzip.",
				    text_file_strerror(result));
	default:
		return log_fail(result, "cannot read %s: %s", table->name, strerror(-result));
	}
}

/* #N/A, #DIV/0!, #NAME? and their translations stand where a number should. */
static bool is_spreadsheet_error(const char *text)
{
	size_t length = strcspn(text, " ,;\t|\"");

	return length > 2 && isupper((unsigned char)text[1]) &&
	       (strchr("!?", text[length - 1]) || text_after(text, "#N/") ||
		text_after(text, "#NV"));
}

/* What follows the '#' of a comment, which a spreadsheet may have put in quotes; else NULL. */
static const char *comment_text(const char *line)
{
	line += *line == '"';
	return *line == '#' && !is_spreadsheet_error(line) ? line + 1 : NULL;
}

static int check_version(const struct table *table, const char *comment)
{
	const char *mark = &RECORDING_MARK[1];

	if (strncasecmp(comment, mark, strlen(mark)) != 0)
		return 0;

	long version = strtol(comment + strlen(mark), NULL, 10);

	if (version > RECORDING_VERSION)
		return table_refuse(
			table,
			"the recording has format version %ld, and this program knows %d\n"
			"Read it with a newer Handset.",
			version, RECORDING_VERSION);
	return 0;
}

int table_find_column(const struct table *table, const char *name, size_t first)
{
	for (size_t i = first; i < table->header.count; i++)
		if (!strcasecmp(table->header.cells[i], name))
			return (int)i;
	return -ENOENT;
}

int table_find_wanted_column(const struct table *table, const char *name)
{
	int column = table_find_column(table, name, 0);
	int64_t number;

	if (column < 0 && !text_to_int(name, 1, (int64_t)table->header.count, &number))
		return (int)number - 1;
	return column;
}

static bool has_wanted_columns(const struct table *table)
{
	for (enum quantity quantity = 0; quantity < QUANTITY_NONE; quantity++) {
		const struct column_wish *wish = &table->wishes->of[quantity];
		size_t needed = quantity == QUANTITY_TIME ? 1 : 3, found = 0;

		for (size_t i = 0; i < needed; i++)
			found += *wish->columns[i] &&
				 table_find_wanted_column(table, wish->columns[i]) >= 0;
		/* By number, a time alone would fit any title. */
		if (found == needed && table->header.count >= 2 &&
		    (needed == 3 || !isdigit((unsigned char)*wish->columns[0])))
			return true;
	}
	return false;
}

static bool begins_with_number(const char *line)
{
	return isdigit((unsigned char)line[strspn(line, " \t+-.\"")]);
}

static int split_header(struct table *table, const char *line, char delimiter)
{
	text_copy(table->header_text, sizeof(table->header_text), line);
	table->delimiter = delimiter;
	return csv_split(table->header_text, delimiter, &table->header);
}

/* Whether the header, as it has been split, names columns. */
static bool names_columns(struct table *table)
{
	unsigned int axes = 0, sensor_axes = 0;
	bool timed = false;

	for (size_t i = 0; i < table->header.count; i++) {
		struct column_name *name = &table->names[i];

		*name = column_name_parse(table->header.cells[i]);
		axes |= column_name_is_axis(name) ? 1u << name->axis : 0;
		sensor_axes += column_name_is_axis(name) && name->sensor != QUANTITY_NONE;
		timed |= !i && column_name_is_time(name);
	}

	/* A title splits at spaces too, and may well mention t or an axis. */
	if (table->delimiter == ' ')
		return timed && axes == 7;
	return axes == 7 || sensor_axes >= 2 ||
	       (table_find_column(table, "t", 0) >= 0 && table->header.count >= 2);
}

/* 1 if the line is now the header. */
static int try_header(struct table *table, const char *line)
{
	for (const char *delimiter = DELIMITERS; *delimiter; delimiter++) {
		if (!split_header(table, line, *delimiter)) {
			if (table->header.count > 1 &&
			    (names_columns(table) || has_wanted_columns(table)))
				return 1;
		} else if (*delimiter != ' ') {
			return table->optional
				       ? NO_TABLE
				       : table_refuse(
						 table,
						 "%zu columns, and the limit is %d\nRemove some that are not needed.",
						 table->header.count, CSV_MAX_COLUMNS);
		}
	}
	return 0;
}

/* Columns that are wanted by number need no names. Their number stands in for one. */
static bool try_without_header(struct table *table, const char *line)
{
	for (const char *delimiter = ";\t|, "; *delimiter; delimiter++) {
		if (split_header(table, line, *delimiter))
			continue;
		for (size_t i = 0; i < table->header.count; i++) {
			table->header.cells[i] = table->header_text + 8 * i;
			text_format(table->header_text + 8 * i, 8, "%zu", i + 1);
			table->names[i] = column_name_parse("");
		}
		if (has_wanted_columns(table))
			return true;
	}
	return false;
}

static void unread_line(struct table *table, char *line)
{
	table->unread_line = line;
	table->line_number--;
}

/* 1 if the line is the header, or the first row below a comment that is. */
static int try_line(struct table *table, char *line, const char *last_comment)
{
	if (!begins_with_number(line))
		return try_header(table, line);

	/* NumPy and gnuplot have the names in a comment, right above the numbers. */
	int result = try_header(table, last_comment) ?: try_without_header(table, line);

	if (result > 0)
		unread_line(table, line);
	return result ?: strpbrk(line, "xX") ? try_header(table, line) : 0;
}

/* Passes over comments, titles and blank rows. */
static int find_header(struct table *table)
{
	char *last_comment = table->row_text, *line;
	unsigned long first_line = 0;
	size_t tried = 0;
	int result;

	while ((result = read_line(table, &line)) > 0 && tried <= (size_t)TITLES_MAX_KIB * 1024 &&
	       table->line_number <= HEADER_MAX_LINE) {
		const char *comment = comment_text(line);

		result = comment ? check_version(table, comment)
				 : try_line(table, line, last_comment);
		if (result)
			return MIN(result, 0);
		tried += strlen(line);
		text_copy(last_comment, sizeof(table->row_text), comment ?: "");
		if (!first_line && *line && !comment)
			first_line = table->line_number;
	}
	if (result < 0 || table->optional)
		return result < 0 ? result : NO_TABLE;
	if (!first_line && !result)
		return log_fail(-EINVAL, "%s is empty\n" TABLE_ADVICE, table->name);
	table->line_number = first_line ?: 1;
	return table_refuse(table,
			    "no row names the columns of a sensor in known words%s\n" TABLE_ADVICE,
			    result ? ", within the first 1000 lines or 256 KiB" : "");
}

/* Some programs write the units in a row of their own. */
static int read_units(struct table *table)
{
	struct csv_row *row = &table->row;
	char *line, unit[UNIT_TEXT_MAX];
	int result = table->unread_line ? 0 : read_line(table, &line);
	size_t found = 0, others = 0, dashes = 0;

	if (result <= 0)
		return result;
	text_copy(table->row_text, sizeof(table->row_text), line);
	if (begins_with_number(line) || csv_split(table->row_text, table->delimiter, row))
		row->count = 0;
	for (size_t i = 0; i < MIN(row->count, table->header.count); i++) {
		const char *cell = row->cells[i] + (*row->cells[i] == '[');

		if (unit_normalize(cell, strcspn(cell, "]"), unit) &&
		    unit_find(QUANTITY_NONE, unit)) {
			text_copy(table->names[i].unit, UNIT_TEXT_MAX, unit);
			found++;
		}
		others += !*table->names[i].unit && *cell && strcmp(cell, "-") != 0;
		dashes += !strcmp(cell, "-");
	}
	if (found < 3 && (others || !(found + dashes)))
		unread_line(table, line);
	return 0;
}

static int open_text(struct table *table, struct bundle *bundle, size_t file)
{
	bool within = bundle_is_collection(bundle);

	if (asprintf(&table->name, "%s%s%s", within ? bundle_name(bundle) : "", within ? "/" : "",
		     bundle_file_name(bundle, file)) < 0) {
		table->name = NULL;
		return log_fail(-ENOMEM, "out of memory");
	}

	int result = bundle_stream_open(bundle, file, &table->stream);

	if (result == -ENOTSUP)
		return log_fail(
			result,
			"%s is encrypted, or packed by an unusual method\nUnpack the archive, and give the folder.",
			table->name);
	if (result)
		return log_fail(result, "cannot open %s: %s", table->name,
				result == -EBADMSG ? "the archive is damaged" : strerror(-result));
	table->text = text_file_new(bundle_stream_read, table->stream, TABLE_ROW_MAX_BYTES);
	return table->text ? 0 : log_fail(-ENOMEM, "out of memory");
}

int table_open(struct bundle *bundle, size_t file, const struct wishes *wishes,
	       struct table **table)
{
	struct table *opened = calloc(1, sizeof(*opened));

	*table = NULL;
	if (!opened)
		return log_fail(-ENOMEM, "out of memory");
	opened->wishes = wishes;
	opened->optional = bundle_count(bundle) > 1;

	int result = open_text(opened, bundle, file) ?: find_header(opened);

	opened->optional = false;
	result = result ?: read_units(opened);
	if (result)
		table_close(opened);
	else
		*table = opened;
	return result == NO_TABLE ? 0 : result;
}

void table_close(struct table *table)
{
	if (!table)
		return;
	text_file_close(table->text);
	bundle_stream_close(table->stream);
	free(table->name);
	free(table);
}

/* Gathers in row_text a row whose quoted cells hold line breaks. */
static int join_lines(struct table *table, char *line)
{
	unsigned long first_line = table->line_number;
	size_t length = 0;
	int result = 1;

	while (result > 0 && strlen(line) + 1 <= TABLE_ROW_MAX_BYTES - length) {
		length += (size_t)sprintf(table->row_text + length, "%s ", line);
		if (strchr(line, '"') && !csv_continues(table->row_text, table->delimiter))
			return 0;
		result = read_line(table, &line);
	}
	table->line_number = first_line;
	return result < 0 ? result : table_refuse(table, "a quotation mark is not closed");
}

static int split_row(struct table *table, char *line)
{
	if (csv_continues(line, table->delimiter)) {
		int result = join_lines(table, line);

		if (result)
			return result;
		line = table->row_text;
	}
	if (csv_split(line, table->delimiter, &table->row) ||
	    table->row.count > table->header.count)
		return table_refuse(table,
				    "%zu cells, but only %zu columns have a name\n"
				    "Numbers with a decimal comma need semicolons between them.",
				    table->row.count, table->header.count);
	return 0;
}

int table_read_row(struct table *table)
{
	char *line;
	int result;

	while ((result = read_line(table, &line)) > 0) {
		/* Control-Z ends a file from DOS. */
		if (comment_text(line) || !strcmp(line, "\x1A"))
			continue;
		result = split_row(table, line);
		if (result || table->row.count)
			return result ?: 1;
	}
	return result;
}

int table_read_number(struct table *table, int column, double *value)
{
	const char *name = table->header.cells[column], *cell = table_cell(table, column);
	char mark;

	if (csv_number(cell, value, &mark))
		return csv_is_empty(cell)
			       ? 0
			       : table_refuse(table, "column '%.80s': '%.40s' is not a number",
					      name, cell);

	/* Where both marks occur, one of them groups thousands. */
	if (mark && table->decimal_mark && mark != table->decimal_mark)
		return table_refuse(
			table,
			"column '%s': '%.40s' is ambiguous, as earlier decimals follow a '%c'\n"
			"Use one decimal mark, and no separator of thousands.",
			name, cell, table->decimal_mark);
	if (mark)
		table->decimal_mark = mark;
	return 1;
}
