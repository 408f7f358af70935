#include <math.h>
#include <string.h>

#include "base/utf8.h"
#include "cli/sensors/chart.h"

#define WIDTH 960
#define LEFT 80
#define RIGHT (WIDTH - 100)
#define TITLE_HEIGHT 36
#define PANEL_HEIGHT 230
#define PLOT_TOP 26
#define PLOT_BOTTOM (PANEL_HEIGHT - 44)

/* Okabe and Ito's colours, which stay apart for colour-blind readers. */
static const char *const colours[] = { "#d55e00", "#009e73", "#0072b2",
				       "#cc79a7", "#e69f00", "#56b4e9" };

struct axis {
	double low, high, step;
	double from, to; /* in the picture */
};

static double place(const struct axis *axis, double value)
{
	return axis->from +
	       (value - axis->low) / (axis->high - axis->low) * (axis->to - axis->from);
}

/* 1, 2 or 5 times a power of ten. */
static double round_step(double range, int ticks)
{
	double power = pow(10, floor(log10(range / ticks))), ratio = range / ticks / power;

	return power * (ratio <= 1 ? 1 : ratio <= 2 ? 2 : ratio <= 5 ? 5 : 10);
}

static struct axis value_axis(const struct chart_panel *panel)
{
	struct chart_span all = { INFINITY, -INFINITY };

	for (size_t value = 0; value < panel->type->value_count; value++)
		for (size_t column = 0; column < CHART_COLUMNS; column++)
			all = chart_span_join(all, panel->spans[value][column]);
	if (all.low > all.high)
		all = (struct chart_span){ 0, 0 };

	double margin = all.low < all.high ? 0 : fmax(1, fabsf(all.low) / 100);
	double low = all.low - margin, high = all.high + margin, step = round_step(high - low, 6);

	return (struct axis){ floor(low / step) * step, ceil(high / step) * step, step, PLOT_BOTTOM,
			      PLOT_TOP };
}

static void write_text(const char *text, FILE *out)
{
	while (*text) {
		int32_t character = utf8_next(&text);

		if (character < ' ' || character == 0xFFFE || character == 0xFFFF)
			character = UNICODE_REPLACEMENT;
		fprintf(out, character > '~' || strchr("<>&\"'", character) ? "&#%d;" : "%c",
			character);
	}
}

static void write_grid(const struct axis *time, const struct axis *values, FILE *out)
{
	for (int i = 0; i <= lround((values->high - values->low) / values->step); i++) {
		double value = (round(values->low / values->step) + i) * values->step,
		       y = place(values, value);

		fprintf(out,
			"<path class='grid' d='M%d %.1fH%d'/><text x='%d' y='%.1f' text-anchor='end'>%.7g</text>\n",
			LEFT, y, RIGHT, LEFT - 6, y + 4, value + 0.0);
	}
	for (int i = 0; i * time->step <= time->high; i++) {
		double x = place(time, i * time->step);

		fprintf(out,
			"<path class='grid' d='M%.1f %dV%d'/><text x='%.1f' y='%d' text-anchor='middle'>%g</text>\n",
			x, PLOT_TOP, PLOT_BOTTOM, x, PLOT_BOTTOM + 16, i * time->step);
	}
	fprintf(out, "<path class='axis' d='M%d %dV%dH%d'/>\n", LEFT, PLOT_TOP, PLOT_BOTTOM, RIGHT);
	fprintf(out, "<text x='%d' y='%d' text-anchor='middle'>time (s)</text>\n",
		(LEFT + RIGHT) / 2, PLOT_BOTTOM + 33);
}

/* A continuous sensor's samples are joined, an on-change one's held, and single events are dots. */
static void write_path(const struct chart *chart, const struct chart_panel *panel, size_t value,
		       const struct axis *time, const struct axis *values, FILE *out)
{
	bool held = panel->type->reporting == HANDSET_REPORTING_ON_CHANGE, begun = false;
	bool dots = !held && panel->type->reporting != HANDSET_REPORTING_CONTINUOUS;

	fprintf(out, "<path class='%s' stroke='%s' d='", dots ? "dots" : "line",
		colours[value % ARRAY_SIZE(colours)]);
	for (size_t column = 0; column < CHART_COLUMNS; column++) {
		struct chart_span span = panel->spans[value][column];
		double x = place(time, (double)column * (double)chart->column_ns / 1e9);

		if (span.low > span.high)
			continue;
		if (begun && held)
			fprintf(out, "H%.1f", x);
		fprintf(out, "%c%.1f %.1fV%.1f", begun && !dots ? 'L' : 'M', x,
			place(values, span.low), place(values, span.high));
		if (held && span.last < span.high)
			fprintf(out, "V%.1f", place(values, span.last));
		begun = true;
	}
	if (begun && held)
		fprintf(out, "H%d", RIGHT);
	fputs("'/>\n", out);
}

static void write_panel(const struct chart *chart, size_t index, FILE *out)
{
	const struct chart_panel *panel = &chart->panels[index];
	double seconds = chart->length_ns ? (double)chart->length_ns / 1e9 : 1;
	struct axis time = { 0, seconds, round_step(seconds, 10), LEFT, RIGHT },
		    values = value_axis(panel);
	char label[LABEL_MAX];

	fprintf(out, "<g transform='translate(0 %zu)'>\n", TITLE_HEIGHT + index * PANEL_HEIGHT);
	fprintf(out, "<text x='%d' y='16' font-weight='bold'>%s</text>\n", LEFT, panel->type->name);
	fprintf(out,
		"<text transform='translate(20 %d) rotate(-90)' text-anchor='middle'>%s</text>\n",
		(PLOT_TOP + PLOT_BOTTOM) / 2, panel->type->unit);
	write_grid(&time, &values, out);
	for (size_t i = 0; i < panel->type->value_count; i++) {
		write_path(chart, panel, i, &time, &values, out);
		fprintf(out, "<text x='%d' y='%zu' fill='%s'>― %s</text>\n", RIGHT + 10,
			PLOT_TOP + 10 + 13 * i, colours[i % ARRAY_SIZE(colours)],
			sensor_value_label(panel->type->type, i, label));
	}
	fputs("</g>\n", out);
}

void chart_write_svg(const struct chart *chart, const char *title, FILE *out)
{
	size_t height = TITLE_HEIGHT + chart->panel_count * PANEL_HEIGHT;

	fprintf(out,
		"<?xml version='1.0' encoding='UTF-8'?>\n"
		"<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%zu' viewBox='0 0 %d %zu'"
		" font-family='sans-serif' font-size='12'>\n"
		"<style>path { fill: none } .grid { stroke: #e4e4e4 } .axis { stroke: #333 }\n"
		".line { stroke-linejoin: round; stroke-linecap: round }\n"
		".dots { stroke-width: 5; stroke-linecap: round }</style>\n"
		"<rect width='100%%' height='100%%' fill='white'/>\n"
		"<text x='%d' y='24' font-size='16'>",
		WIDTH, height, WIDTH, height, LEFT);
	write_text(title, out);
	fputs("</text>\n", out);
	for (size_t i = 0; i < chart->panel_count; i++)
		write_panel(chart, i, out);
	fputs("</svg>\n", out);
}
