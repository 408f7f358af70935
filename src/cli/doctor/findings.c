#include <stdarg.h>
#include <stdio.h>

#include "base/utf8.h"
#include "cli/doctor/doctor.h"
#include "cli/report.h"

#define ROW "%-8s %-18s %s\n"

PRINTF(5, 0)
static void add(struct doctor *doctor, const char *check, const char *status, const char *fix,
		const char *format, va_list arguments)
{
	struct json_object *finding = report_object(doctor->findings, NULL);
	char detail[1024];

	vsnprintf(detail, sizeof(detail), format, arguments);
	utf8_make_printable(detail, "");
	report_string(finding, "check", check);
	report_string(finding, "status", status);
	report_string(finding, "detail", detail);
	report_string(finding, "fix", fix);
	if (report_as_json)
		return;
	printf(ROW, status, check, detail);
	if (fix)
		printf(ROW, "", "", fix);
}

void found_well(struct doctor *doctor, const char *check, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	add(doctor, check, "ok", NULL, format, arguments);
	va_end(arguments);
}

void found_absent(struct doctor *doctor, const char *check, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	add(doctor, check, "absent", NULL, format, arguments);
	va_end(arguments);
}

void found_problem(struct doctor *doctor, const char *check, const char *fix, const char *format,
		   ...)
{
	va_list arguments;

	doctor->problems++;
	va_start(arguments, format);
	add(doctor, check, "problem", fix, format, arguments);
	va_end(arguments);
}
