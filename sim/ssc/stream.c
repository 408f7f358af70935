/*
 * One client's stream of one sensor. Samples are computed for the moments at which they were due,
 * so the timer need only run when a batch is to be sent.
 */
#include <stdlib.h>

#include "base/log.h"
#include "sim/ssc/phone.h"

#define NEVER INT64_MAX
#define SMALL_EVENTS_MAX 1000
/* Of the SUID and one more event. */
#define HEADROOM (40 + PAYLOAD_MAX)
/* How often the sensors that watch the phone's movement look at it. */
#define WATCH_PERIOD_NS (100 * NS_PER_MS)
#define PEDOMETER_FIRST_EVENT 775

static int channel_of(const struct sim_ssc_stream *stream)
{
	return chip_channel(stream->client->phone, stream->chip);
}

static void deliver(struct sim_ssc_stream *stream)
{
	if (stream->pending.length &&
	    (stream->wakes || !stream->client->phone->takes_cpu_for_asleep))
		client_send(stream->client, &stream->chip->suid, ssc_written(&stream->pending));
	stream->pending = writer_from(stream->buffer, sizeof(stream->buffer));
}

static void store(struct sim_ssc_stream *stream, int64_t due_ns, int64_t timestamp_ns,
		  const float *values, size_t count)
{
	const struct model *model = stream->chip->model;
	bool first_count = !stream->has_last && !strcmp(model->data_type, "pedometer");
	size_t limit = stream->client->takes_large ? LARGE_EVENTS_MAX : SMALL_EVENTS_MAX;
	uint8_t buffer[PAYLOAD_MAX];
	struct writer payload = writer_from(buffer, sizeof(buffer));

	if (stream->pending.length + HEADROOM > limit)
		deliver(stream);
	if (!stream->pending.length)
		stream->oldest_ns = due_ns;
	model->encode(&payload, values, count, chip_accuracy(stream->client->phone, stream->chip));
	event_append(&stream->pending, first_count ? PEDOMETER_FIRST_EVENT : model->event,
		     timestamp_ns, ssc_written(&payload));
}

static void take_sample(struct sim_ssc_stream *stream, int64_t time_ns)
{
	const struct model *model = stream->chip->model;
	float values[MODEL_VALUES_MAX];
	size_t count = chip_read(stream->client->phone, stream->chip, time_ns, values);
	uint8_t accuracy = chip_accuracy(stream->client->phone, stream->chip);
	bool unchanged = stream->has_last && model->stream_type != SSC_STREAM_CONTINUOUS &&
			 !memcmp(values, stream->last, count * sizeof(float)) &&
			 accuracy == stream->last_accuracy;

	if (model->source != SOURCE_TRIGGER && (!count || unchanged))
		return;
	store(stream, time_ns, time_ns, values, count);
	memcpy(stream->last, values, count * sizeof(float));
	stream->last_accuracy = accuracy;
	stream->has_last = true;
}

static void play_row(struct sim_ssc_stream *stream, enum recording_channel channel)
{
	struct playback *playback = &stream->client->phone->playback;

	store(stream, stream->next_ns, playback_timestamp_ns(playback, stream->row),
	      playback->rows[stream->row].values[channel], 3);
	stream->row = playback_seek(playback, channel, stream->row + 1);
	stream->next_ns = playback_due_ns(playback, stream->row);
	if (stream->next_ns == NEVER)
		log_info("%s has played the whole recording", stream->chip->model->data_type);
}

static void catch_up(struct sim_ssc_stream *stream, int64_t now_ns)
{
	int channel = channel_of(stream);

	while (stream->next_ns <= now_ns) {
		if (channel >= 0) {
			play_row(stream, (enum recording_channel)channel);
		} else {
			take_sample(stream, stream->next_ns);
			stream->next_ns += stream->period_ns;
		}
	}
}

static void send_batch(struct loop_timer *timer);

/* A batch goes with its last sample, which is one period before the first has waited too long. */
static void schedule(struct sim_ssc_stream *stream)
{
	struct sim_ssc_phone *phone = stream->client->phone;
	int64_t oldest_ns = stream->pending.length ? stream->oldest_ns : stream->next_ns;
	int64_t wait_ns = MAX(stream->batch_ns - stream->period_ns, 0);

	if (channel_of(stream) >= 0)
		wait_ns = (int64_t)((double)wait_ns / phone->playback.speed);
	if (oldest_ns == NEVER)
		loop_timer_stop(&stream->timer);
	else
		loop_timer_start_at(phone->loop, &stream->timer, oldest_ns + wait_ns, send_batch);
}

void sim_ssc_stream_flush(struct sim_ssc_stream *stream)
{
	catch_up(stream, clock_now_ns());
	deliver(stream);
	schedule(stream);
}

static void send_batch(struct loop_timer *timer)
{
	sim_ssc_stream_flush(container_of(timer, struct sim_ssc_stream, timer));
}

struct sim_ssc_stream *sim_ssc_stream_find(struct sim_ssc_client *client,
					   const struct sim_ssc_chip *chip)
{
	struct sim_ssc_stream *stream;

	list_for_each(stream, &client->streams, link)
		if (stream->chip == chip)
			return stream;
	return NULL;
}

void sim_ssc_stream_free(struct sim_ssc_stream *stream)
{
	if (!stream)
		return;
	if (channel_of(stream) >= 0)
		playback_leave(&stream->client->phone->playback);
	loop_timer_stop(&stream->timer);
	list_remove(&stream->link);
	free(stream);
}

static void set_timing(struct sim_ssc_stream *stream, const struct ssc_request *request,
		       float wanted_hz)
{
	const struct model *model = stream->chip->model;

	stream->wakes = !request->suspend.no_wake_up;
	stream->batch_ns = request->body.batch.period_us * NS_PER_US;
	if (model->stream_type == SSC_STREAM_CONTINUOUS) {
		stream->rate_hz = chip_choose_rate(stream->client->phone, stream->chip, wanted_hz);
		stream->period_ns = llround((double)NS_PER_S / stream->rate_hz);
		stream->batch_ns =
			MIN(stream->batch_ns, stream->period_ns * chip_fifo_depth(stream->chip));
	} else if (model->source >= SOURCE_ROTATION) {
		stream->period_ns = WATCH_PERIOD_NS;
	}
}

/* Chips say how they run, and the motion chips which factory calibration they already apply. */
static void send_configuration(struct sim_ssc_stream *stream)
{
	const struct model *model = stream->chip->model;
	uint8_t buffer[128];
	struct writer payload = writer_from(buffer, sizeof(buffer));
	struct ssc_configuration configuration = {
		.has_rate_hz = true,
		.rate_hz = stream->rate_hz > 0 ? stream->rate_hz : model->max_rate_hz,
		.range_count = 2,
		.range = { model->range[0], model->range[1] },
		.has_resolution = true,
		.resolution = model->resolution,
		.mode = { (const uint8_t *)"NORMAL", sizeof("NORMAL") },
		.has_current_ua = true,
		.current_ua = model->current_ua,
	};

	if (!model_is_physical(model))
		return;
	ssc_encode(&payload, SSC_CONFIGURATION_FIELDS, &configuration);
	client_send_event(stream->client, &stream->chip->suid, SSC_EVENT_CONFIGURATION,
			  ssc_written(&payload));
	if (model->source < SOURCE_ACCELEROMETER)
		return;
	payload = writer_from(buffer, sizeof(buffer));
	ssc_encode(&payload, SSC_CALIBRATION_FIELDS,
		   &(struct ssc_calibration){ 3, { 0.02f, -0.05f, 0.11f }, .accuracy = 3 });
	client_send_event(stream->client, &stream->chip->suid, SSC_EVENT_CALIBRATION,
			  ssc_written(&payload));
}

static void start(struct sim_ssc_stream *stream)
{
	struct playback *playback = &stream->client->phone->playback;
	const struct model *model = stream->chip->model;
	int64_t now_ns = clock_now_ns();
	int channel = channel_of(stream);

	stream->next_ns = stream->period_ns ? now_ns + stream->period_ns : NEVER;
	if (channel >= 0) {
		stream->row = playback_join(playback, (enum recording_channel)channel, now_ns);
		stream->next_ns = playback_due_ns(playback, stream->row);
	} else if (model->stream_type == SSC_STREAM_ON_CHANGE && model->source != SOURCE_TRIGGER) {
		stream->has_last = false;
		take_sample(stream, now_ns);
		deliver(stream);
	}
}

enum ssc_error sim_ssc_stream_enable(struct sim_ssc_client *client, struct sim_ssc_chip *chip,
				     const struct ssc_request *request)
{
	bool continuous = chip->model->stream_type == SSC_STREAM_CONTINUOUS;
	struct sim_ssc_stream *stream = sim_ssc_stream_find(client, chip);
	struct ssc_rate rate = { 0 };
	bool is_new = !stream;

	if (chip->model->source == SOURCE_NONE ||
	    continuous != (request->id == SSC_ENABLE_CONTINUOUS))
		return SSC_ERROR_BAD_TYPE;
	if (continuous &&
	    (ssc_decode(request->body.payload, SSC_RATE_FIELDS, &rate) < 0 || !(rate.hz > 0)))
		return SSC_ERROR_BAD_VALUE;

	if (is_new) {
		if (!(stream = calloc(1, sizeof(*stream))))
			return SSC_ERROR_FAILED;
		stream->client = client;
		stream->chip = chip;
		stream->next_ns = NEVER;
		list_append(&client->streams, &stream->link);
	}
	sim_ssc_stream_flush(stream);

	bool woke = stream->wakes;

	set_timing(stream, request, rate.hz);
	send_configuration(stream);
	if (is_new || (stream->wakes && !woke && channel_of(stream) < 0))
		start(stream);
	else if (stream->period_ns && channel_of(stream) < 0)
		stream->next_ns = MIN(stream->next_ns, clock_now_ns() + stream->period_ns);
	schedule(stream);
	return SSC_ERROR_NONE;
}

void streams_catch_up(struct sim_ssc_phone *phone)
{
	struct sim_ssc_client *client;
	struct sim_ssc_stream *stream;

	list_for_each(client, &phone->clients, link)
		list_for_each(stream, &client->streams, link)
			catch_up(stream, clock_now_ns());
}

void streams_notify(struct sim_ssc_phone *phone, const struct sim_ssc_chip *chip)
{
	struct sim_ssc_client *client;

	list_for_each(client, &phone->clients, link) {
		struct sim_ssc_stream *stream = sim_ssc_stream_find(client, chip);

		if (!stream || chip->model->stream_type == SSC_STREAM_CONTINUOUS)
			continue;
		take_sample(stream, clock_now_ns());
		if (stream->batch_ns && chip->model->stream_type == SSC_STREAM_ON_CHANGE) {
			schedule(stream);
			continue;
		}
		deliver(stream);
		if (chip->model->stream_type == SSC_STREAM_ONE_SHOT)
			sim_ssc_stream_free(stream);
	}
}
