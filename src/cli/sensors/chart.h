/* Samples over time, reduced as they come to what a picture can show, and drawn as SVG. */
#pragma once

#include <stdio.h>

#include "sensors/recording/samples.h"

#define CHART_COLUMNS 1024

/* The extremes of one value within one column of time. Empty while `low` is above `high`. */
struct chart_span {
	float low, high, last;
};

struct chart_panel {
	const struct sensor_type *type;
	struct chart_span spans[HANDSET_MAX_VALUES][CHART_COLUMNS];
};

struct chart {
	int64_t samples, first_ns, length_ns;
	int64_t column_ns; /* doubles whenever the recording outgrows the columns */
	size_t panel_count;
	struct chart_panel panels[];
};

/* A panel for each of the reader's types. Free it with free(). */
struct chart *chart_new(const struct sample_reader *reader);
void chart_add(struct chart *chart, size_t panel, const struct handset_event *event);
void chart_write_svg(const struct chart *chart, const char *title, FILE *out);

/* `b` is the later one. */
static inline struct chart_span chart_span_join(struct chart_span a, struct chart_span b)
{
	return (struct chart_span){ MIN(a.low, b.low), MAX(a.high, b.high),
				    b.low > b.high ? a.last : b.last };
}
