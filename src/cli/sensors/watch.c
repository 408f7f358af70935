/* A live view: a line for each value, with a graph of its last seconds. */
#include <math.h>
#include <poll.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include "base/clock.h"
#include "cli/report.h"
#include "cli/sensors/commands.h"
#include "cli/sensors/session.h"
#include "sensors/model/types.h"

#define FRAME_MS 100
#define FRAMES_BETWEEN_PLAIN_VIEWS 10
#define HISTORY_FRAMES 256
#define TEXT_COLUMNS 24

static const int32_t usual[] = {
	HANDSET_SENSOR_ACCELEROMETER, HANDSET_SENSOR_GYROSCOPE, HANDSET_SENSOR_MAGNETIC_FIELD,
	HANDSET_SENSOR_HEADING,	      HANDSET_SENSOR_LIGHT,	HANDSET_SENSOR_PROXIMITY,
	HANDSET_SENSOR_PRESSURE,
};

static double rate_hz = 50, seconds;

struct trace {
	struct handset_event latest;
	uint64_t samples, samples_then;
	double rate_hz;
	float history[HANDSET_MAX_VALUES][HISTORY_FRAMES];
	size_t frames;
};

struct view {
	struct session session;
	bool terminal, keys;
	struct termios saved;
	int64_t next_frame_ns, rates_since_ns;
	size_t frames;
	int columns, lines_left;
	struct trace traces[SESSION_MAX_SENSORS];
};

static int note_sample(void *data, const struct handset_event *event, size_t sensor_index)
{
	struct trace *trace = &((struct view *)data)->traces[sensor_index];

	trace->latest = *event;
	trace->samples++;
	return 0;
}

static void print_graph(const float *history, size_t frames, size_t width)
{
	static const char *const bars[] = { "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█" };
	size_t first = frames - MIN(frames, width);
	float low = INFINITY, high = -INFINITY;

	for (size_t i = first; i < frames; i++) {
		low = fminf(low, history[i % HISTORY_FRAMES]);
		high = fmaxf(high, history[i % HISTORY_FRAMES]);
	}
	for (size_t i = first; i < frames; i++) {
		float level =
			high > low ? (history[i % HISTORY_FRAMES] - low) / (high - low) : 0.4f;

		fputs(isfinite(level) ? bars[lrintf(level * 7)] : " ", stdout);
	}
}

/* False once the screen is full. */
static bool begin_line(struct view *view, int colour)
{
	if (view->lines_left-- <= 0)
		return false;
	if (view->terminal)
		printf("\033[K\033[%dm", colour);
	return true;
}

static void end_line(const struct view *view)
{
	puts(view->terminal ? "\033[m" : "");
}

static void print_sensor(struct view *view, const struct handset_sensor *sensor,
			 const struct trace *trace)
{
	const struct sensor_type *type = sensor_type_find(sensor->type);
	char label[LABEL_MAX];

	if (!begin_line(view, 1))
		return;
	printf("%s", sensor->type_name);
	if (type && *type->unit)
		printf(" (%s)", type->unit);
	if (trace->samples)
		printf("  %.0f Hz, accuracy %d of 3", trace->rate_hz, trace->latest.accuracy);
	else
		fputs("  waiting", stdout);
	end_line(view);

	for (size_t i = 0; i < trace->latest.value_count && begin_line(view, 31 + (int)i % 6);
	     i++) {
		printf("  %-8.8s %11.3f  ", sensor_value_label(sensor->type, i, label),
		       event_value(&trace->latest, i));
		print_graph(trace->history[i], trace->frames,
			    (size_t)CLAMP(view->columns - TEXT_COLUMNS - 1, 0, HISTORY_FRAMES));
		end_line(view);
	}
}

static void print_view(struct view *view)
{
	struct winsize size = { 0 };

	if (view->terminal) {
		ioctl(STDOUT_FILENO, TIOCGWINSZ, &size);
		fputs("\033[H", stdout);
	}
	view->columns = size.ws_col ?: 80;
	view->lines_left = size.ws_row ? size.ws_row - 1 : INT_MAX;
	for (size_t i = 0; i < view->session.count; i++)
		print_sensor(view, &view->session.sensors[i], &view->traces[i]);
	fputs(view->terminal ? "\033[Jq quits" : "\n", stdout);
}

static void advance_traces(struct view *view, int64_t now_ns)
{
	bool second_over = ++view->frames % FRAMES_BETWEEN_PLAIN_VIEWS == 0;

	for (struct trace *trace = view->traces; trace < view->traces + view->session.count;
	     trace++) {
		for (size_t i = 0; i < trace->latest.value_count; i++)
			trace->history[i][trace->frames % HISTORY_FRAMES] =
				(float)event_value(&trace->latest, i);
		trace->frames += trace->samples > 0;
		if (second_over || view->frames < FRAMES_BETWEEN_PLAIN_VIEWS)
			trace->rate_hz = (double)(trace->samples - trace->samples_then) * 1e9 /
					 (double)(now_ns - view->rates_since_ns);
		if (second_over)
			trace->samples_then = trace->samples;
	}
	if (second_over)
		view->rates_since_ns = now_ns;
}

static bool quit_pressed(void)
{
	char key;

	return poll(&(struct pollfd){ STDIN_FILENO, POLLIN }, 1, 0) > 0 &&
	       (read(STDIN_FILENO, &key, 1) <= 0 || key == 'q');
}

static int draw_if_due(void *data)
{
	struct view *view = data;
	int64_t now_ns = clock_now_ns();

	if (now_ns < view->next_frame_ns)
		return 0;
	view->next_frame_ns = MAX(view->next_frame_ns + FRAME_MS * NS_PER_MS, now_ns);
	advance_traces(view, now_ns);
	if (view->terminal || view->frames % FRAMES_BETWEEN_PLAIN_VIEWS == 0)
		print_view(view);
	return fflush(stdout) || (view->keys && quit_pressed());
}

static void enter_screen(struct view *view)
{
	view->terminal = isatty(STDOUT_FILENO);
	view->keys = view->terminal && !tcgetattr(STDIN_FILENO, &view->saved);
	if (view->keys) {
		struct termios settings = view->saved;

		settings.c_lflag &= ~(tcflag_t)(ICANON | ECHO);
		settings.c_cc[VSUSP] = _POSIX_VDISABLE;
		tcsetattr(STDIN_FILENO, TCSANOW, &settings);
	}
	if (view->terminal)
		fputs("\033[?1049h\033[?25l", stdout);
}

static void leave_screen(struct view *view)
{
	if (view->terminal)
		fputs("\033[?25h\033[?1049l", stdout);
	if (view->keys)
		tcsetattr(STDIN_FILENO, TCSANOW, &view->saved);
	if (!view->terminal && view->frames < FRAMES_BETWEEN_PLAIN_VIEWS)
		print_view(view);
}

static int run(int count, char **operands)
{
	static struct view view;
	struct session_listener listener = { note_sample, draw_if_due, FRAME_MS, &view };

	if (report_as_json)
		return command_misuse("watch draws graphs; for JSON use 'handset sensors stream'");

	int error = session_open_with(&view.session, count, operands, usual, ARRAY_SIZE(usual));

	if (!error)
		error = session_subscribe(&view.session, rate_hz, 0);
	if (!error) {
		view.rates_since_ns = clock_now_ns();
		view.next_frame_ns = view.rates_since_ns + FRAME_MS * NS_PER_MS;
		enter_screen(&view);
		error = session_listen(&view.session, seconds, &listener);
		leave_screen(&view);
	}
	session_close(&view.session);
	return error;
}

static const struct flag flags[] = {
	FLAG_DOUBLE("rate", "HZ", &rate_hz, 0.001, 100000, "Samples a second (50)"),
	FLAG_DOUBLE("seconds", "S", &seconds, 0.001, SESSION_MAX_SECONDS, "Stop after S seconds"),
};

const struct command sensors_watch_command = {
	.name = "watch",
	.operands = "[TYPE]...",
	.summary = "Show live readings with graphs",
	.details =
		"Each graph is scaled to its own range. Without a terminal it prints the view once a second.",
	.example = "handset sensors watch accelerometer light",
	COMMAND_FLAGS(flags),
	.max_operands = OPERANDS_ANY,
	.run = run,
};
