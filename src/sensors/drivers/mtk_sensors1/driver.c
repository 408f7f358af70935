/* The interface sensors-1.0: a node for each group of sensors, switched through sysfs. */
#include <fcntl.h>

#include "sensors/drivers/mtk_sensors1/control.h"
#include "sensors/drivers/mtk_sensors1/survey.h"

#define RECORDS_PER_READ 128

static const struct mtk1_sensor *sensor_of(const struct mtk_part *part)
{
	return mtk1_sensor_find(part->kind->number);
}

static const char *node_path(const struct mtk_part *part)
{
	return sensor_of(part)->node_path;
}

/* Ahead of its first value the light sensor sends that value plus one, marked unreliable. */
static bool is_dummy(struct mtk_session *session, const struct mtk_sample *sample,
		     const struct mtk1_record *next)
{
	if (sample->number != HANDSET_SENSOR_LIGHT || sample->status || !next)
		return false;

	const struct mtk_channel *channel = mtk_session_channel(session, sample->number);

	return channel && !channel->has_reported && next->action == MTK_DATA &&
	       (int64_t)next->words[0] + 1 == sample->words[0];
}

static int read_node(struct mtk_session *session, const char *path, int fd)
{
	struct mtk1_record records[RECORDS_PER_READ];
	int count = mtk1_read_records(fd, records, ARRAY_SIZE(records));
	struct mtk_sample sample;

	for (int i = 0; i < count; i++)
		if (mtk1_record_to_sample(&records[i], path, &sample) &&
		    !is_dummy(session, &sample, i + 1 < count ? &records[i + 1] : NULL))
			mtk_session_take(session, &sample);
	return count;
}

/* Disabling makes the kernel forget the period, and without one it does not start. */
static int start(struct mtk_channel *channel, int fd)
{
	const struct mtk1_sensor *sensor = sensor_of(channel->part);
	int root = channel->session->root;
	int error = mtk1_write_batch(root, sensor, &channel->setting);

	return error || channel->running ? error : mtk1_write_active(root, sensor, true);
}

static int stop(struct mtk_channel *channel, int fd)
{
	return mtk1_write_active(channel->session->root, sensor_of(channel->part), false);
}

static int flush(struct mtk_channel *channel, int fd)
{
	return mtk1_write_flush(channel->session->root, sensor_of(channel->part));
}

const struct mtk_interface mtk_sensors1_interface = {
	.is_there = mtk1_is_there,
	.survey = mtk1_survey,
	.node_path = node_path,
	.open_flags = O_RDONLY,
	.read = read_node,
	.start = start,
	.stop = stop,
	.flush = flush,
};
