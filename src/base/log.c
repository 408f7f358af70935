#include "base/log.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifdef __ANDROID__
#include <android/log.h>
#endif

#include "base/clock.h"
#include "base/utf8.h"

#define LIMIT_BURST 5
#define LIMIT_WINDOW_NS (10 * NS_PER_S)

static const char *program = "handset";
static enum log_level threshold = LOG_LEVEL_INFO;

/* A constructor, because libraries that others load have no main() to do it in. */
__attribute__((constructor)) static void read_environment(void)
{
	static const char *const names[] = { "error", "warning", "info", "debug" };
	const char *wanted = getenv("HANDSET_LOG");

	for (size_t i = 0; wanted && i < ARRAY_SIZE(names); i++)
		if (!strcmp(wanted, names[i]))
			threshold = (enum log_level)i;
}

void log_set_program(const char *name)
{
	program = name;
}

void log_set_level(enum log_level level)
{
	threshold = level;
}

bool log_enabled(enum log_level level)
{
	return level <= threshold;
}

/* Android's init connects a service's standard error to nothing. */
static void write_to_logcat(enum log_level level, const char *text)
{
#ifdef __ANDROID__
	static const int priorities[] = {
		[LOG_LEVEL_ERROR] = ANDROID_LOG_ERROR,
		[LOG_LEVEL_WARNING] = ANDROID_LOG_WARN,
		[LOG_LEVEL_INFO] = ANDROID_LOG_INFO,
		[LOG_LEVEL_DEBUG] = ANDROID_LOG_DEBUG,
	};

	__android_log_write(priorities[level], program, text);
#endif
}

void log_write(enum log_level level, const char *format, ...)
{
	int saved_errno = errno;
	char text[2048];
	va_list arguments;

	if (!log_enabled(level))
		return;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	utf8_make_printable(text, "\n");
	fprintf(stderr, "%s: %s%s\n", program, level == LOG_LEVEL_WARNING ? "warning: " : "", text);
	write_to_logcat(level, text);
	errno = saved_errno;
}

bool log_limit_allows(struct log_limit *limit)
{
	int64_t now_ns = clock_now_ns();

	if (now_ns >= limit->window_end_ns) {
		if (limit->seen > LIMIT_BURST)
			log_warning("%u messages like the next were left out",
				    limit->seen - LIMIT_BURST);
		*limit = (struct log_limit){ .window_end_ns = now_ns + LIMIT_WINDOW_NS };
	}
	return ++limit->seen <= LIMIT_BURST;
}
