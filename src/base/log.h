/*
 * Messages for people, on standard error as "program: text". An error names the thing and the
 * cause, then after a newline the next step. HANDSET_LOG=debug|info|warning|error sets the level.
 * On Android they also go to logcat, with the program as their tag.
 */
#pragma once

#include "base/macro.h"

enum log_level {
	LOG_LEVEL_ERROR,
	LOG_LEVEL_WARNING,
	LOG_LEVEL_INFO,
	LOG_LEVEL_DEBUG,
};

/* The state of one rate-limited message. */
struct log_limit {
	int64_t window_end_ns;
	unsigned int seen;
};

void log_set_program(const char *name);
void log_set_level(enum log_level level);
bool log_enabled(enum log_level level);

/* Control characters other than newline come out as '?': arguments may be a device's text. */
void log_write(enum log_level level, const char *format, ...) PRINTF(2, 3);
bool log_limit_allows(struct log_limit *limit);

#define log_error(...) log_write(LOG_LEVEL_ERROR, __VA_ARGS__)
#define log_warning(...) log_write(LOG_LEVEL_WARNING, __VA_ARGS__)
#define log_info(...) log_write(LOG_LEVEL_INFO, __VA_ARGS__)
#define log_debug(...) \
	(log_enabled(LOG_LEVEL_DEBUG) ? log_write(LOG_LEVEL_DEBUG, __VA_ARGS__) : (void)0)

/* Logs an error and yields `result`: return log_fail(-EINVAL, "..."); */
#define log_fail(result, ...)               \
	({                                  \
		int log_result_ = (result); \
		log_error(__VA_ARGS__);     \
		log_result_;                \
	})

/* A warning that a device or client can provoke at will: 5 in 10 s for each place in the code. */
#define log_limited(...)                                      \
	do {                                                  \
		static _Thread_local struct log_limit limit_; \
		if (log_limit_allows(&limit_))                \
			log_warning(__VA_ARGS__);             \
	} while (0)
