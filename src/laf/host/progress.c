#include "laf/host/progress.h"

#include <stdio.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/log.h"
#include "base/text.h"

#define LIVE_INTERVAL_NS (200 * NS_PER_MS)
#define LOGGED_INTERVAL_NS (5 * NS_PER_S)

char *size_text(uint64_t bytes, char out[static SIZE_TEXT_MAX])
{
	static const char *const units[] = { "B", "KiB", "MiB", "GiB", "TiB" };
	double value = (double)bytes;
	size_t unit = 0;

	for (; value >= 1024 && unit < ARRAY_SIZE(units) - 1; unit++)
		value /= 1024;
	text_format(out, SIZE_TEXT_MAX, "%.*f %s", unit > 0, value, units[unit]);
	return out;
}

static void schedule(struct laf_progress *progress, int64_t now_ns)
{
	progress->next_ns = now_ns + (progress->live ? LIVE_INTERVAL_NS : LOGGED_INTERVAL_NS);
}

struct laf_progress progress_start(const char *verb, uint64_t total)
{
	struct laf_progress progress = {
		.verb = verb,
		.subject = "",
		.total = total,
		.start_ns = clock_now_ns(),
		.live = isatty(STDERR_FILENO) && log_enabled(LOG_LEVEL_INFO),
	};

	schedule(&progress, progress.start_ns);
	return progress;
}

static void show(const struct laf_progress *progress, int64_t now_ns)
{
	uint64_t done = MIN(progress->done + progress->skipped, progress->total);
	double rate = (double)progress->done * 1e9 / (double)(now_ns - progress->start_ns);
	unsigned int left_s = (unsigned int)MIN((double)(progress->total - done) / rate, 359999);
	char line[80];

	text_format(line, sizeof(line), "%s %.24s: %.0f%%, %.1f MB/s, %u:%02u left", progress->verb,
		    progress->subject, 100.0 * (double)done / (double)progress->total, rate / 1e6,
		    left_s / 60, left_s % 60);
	/* The cursor returns to the start, so a message that follows replaces the line. */
	if (progress->live)
		fprintf(stderr, "%s\033[K\r", line);
	else
		log_info("%s", line);
}

void progress_add(struct laf_progress *progress, uint64_t bytes)
{
	if (!progress || !bytes)
		return;

	int64_t now_ns = clock_now_ns();

	progress->done += bytes;
	if (now_ns >= progress->next_ns) {
		show(progress, now_ns);
		schedule(progress, now_ns);
	}
}

void progress_skip(struct laf_progress *progress, uint64_t bytes)
{
	progress->skipped += bytes;
}

void progress_stop(struct laf_progress *progress)
{
	if (progress->live)
		fputs("\033[K", stderr);
}
