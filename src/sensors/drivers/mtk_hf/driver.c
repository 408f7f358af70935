/* The interface 2.0: one node for all sensors, with a queue and requests for each opener. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "sensors/drivers/mtk_hf/device.h"
#include "sensors/drivers/mtk_hf/survey.h"

#define READ_BYTES 16384

static bool is_there(int root)
{
	return !faccessat(root, HF_NODE_PATH, F_OK, 0);
}

static const char *node_path(const struct mtk_part *part)
{
	return HF_NODE_PATH;
}

static void take_record(struct mtk_session *session, struct mtk_sample sample)
{
	const struct mtk_kind *kind = mtk_kind_find(sample.number);
	const int32_t *bias = sample.words + 3;

	/* One hub driver puts the bias behind each sample, and the other leaves zeros. */
	if (sample.content == MTK_DATA && kind && kind->uncalibrated &&
	    (bias[0] || bias[1] || bias[2]))
		mtk_session_take(session,
				 &(struct mtk_sample){ .number = sample.number,
						       .content = MTK_BIAS,
						       .words = { bias[0], bias[1], bias[2] } });
	mtk_session_take(session, &sample);
}

/* An empty queue reads as 0 bytes, which is no end of file. */
static int read_node(struct mtk_session *session, const char *path, int fd)
{
	size_t size = session->survey.sizes.record;
	uint8_t records[READ_BYTES];
	ssize_t length = read(fd, records, sizeof(records) / size * size);

	if (length < 0)
		return errno == EAGAIN || errno == EINTR ? 0 : -errno;
	if ((size_t)length % size)
		return -EBADMSG;
	for (size_t at = 0; at < (size_t)length; at += size)
		take_record(session, hf_record_decode(records + at, size));
	return (int)((size_t)length / size);
}

static int order(struct mtk_channel *channel, int fd, enum hf_action action)
{
	return hf_send(
		fd, channel->session->survey.sizes.command,
		&(struct hf_command){ channel->part->kind->number, action, channel->setting });
}

static int start(struct mtk_channel *channel, int fd)
{
	const struct mtk_kind *kind = channel->part->kind;
	size_t argument_size = channel->session->survey.sizes.argument;

	/* A kernel that refuses this still gives corrected samples. */
	if (!channel->running && kind->uncalibrated && argument_size)
		hf_ask(fd, argument_size, HF_REPORT_BIAS, kind->number,
		       (uint8_t[HF_SIZE_MAX]){ 1 });
	return order(channel, fd, HF_ENABLE);
}

/* To an opener that never enabled it, as after a failed read, a plain disable means nothing. */
static int stop(struct mtk_channel *channel, int fd)
{
	struct hf_command enable = { channel->part->kind->number, HF_ENABLE, { true, NS_PER_S } };

	if (!channel->running)
		hf_send(fd, channel->session->survey.sizes.command, &enable);
	return order(channel, fd, HF_DISABLE);
}

static int flush(struct mtk_channel *channel, int fd)
{
	return order(channel, fd, HF_FLUSH);
}

const struct mtk_interface mtk_hf_interface = {
	.is_there = is_there,
	.survey = hf_survey,
	.node_path = node_path,
	.open_flags = O_RDWR,
	.read = read_node,
	.start = start,
	.stop = stop,
	.flush = flush,
};
