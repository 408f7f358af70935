#include "cli/sensors/chart.h"

#include <math.h>
#include <stdlib.h>

#include "base/clock.h"

static const struct chart_span empty = { INFINITY, -INFINITY };

struct chart *chart_new(const struct sample_reader *reader)
{
	struct chart *chart =
		calloc(1, sizeof(*chart) + reader->type_count * sizeof(chart->panels[0]));

	if (!chart)
		return NULL;
	chart->column_ns = NS_PER_US;
	chart->panel_count = reader->type_count;
	for (size_t i = 0; i < chart->panel_count; i++) {
		struct chart_panel *panel = &chart->panels[i];

		panel->type = reader->types[i].type;
		for (size_t value = 0; value < panel->type->value_count; value++)
			for (size_t column = 0; column < CHART_COLUMNS; column++)
				panel->spans[value][column] = empty;
	}
	return chart;
}

static void halve(struct chart_span spans[static CHART_COLUMNS])
{
	for (size_t i = 0; i < CHART_COLUMNS; i++)
		spans[i] = i < CHART_COLUMNS / 2 ? chart_span_join(spans[2 * i], spans[2 * i + 1])
						 : empty;
}

void chart_add(struct chart *chart, size_t panel, const struct handset_event *event)
{
	if (!chart->samples++)
		chart->first_ns = event->timestamp_ns;

	int64_t offset_ns = MAX(event->timestamp_ns - chart->first_ns, 0);

	chart->length_ns = MAX(chart->length_ns, offset_ns);
	for (; offset_ns / chart->column_ns >= CHART_COLUMNS; chart->column_ns *= 2)
		for (size_t i = 0; i < chart->panel_count; i++)
			for (size_t value = 0; value < chart->panels[i].type->value_count; value++)
				halve(chart->panels[i].spans[value]);

	for (size_t i = 0; i < event->value_count; i++) {
		struct chart_span *span =
			&chart->panels[panel].spans[i][offset_ns / chart->column_ns];
		float value = (float)event_value(event, i);

		if (isfinite(value))
			*span = chart_span_join(*span, (struct chart_span){ value, value, value });
	}
}
