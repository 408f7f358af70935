#include "sensors/drivers/mtk_hf/wire.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"

#define LATENCY_MAX_NS (2000 * NS_PER_S)
#define NAME_OFFSET 8
#define TEXT_BYTES 16

void hf_command_encode(const struct hf_command *command, uint8_t out[static HF_SIZE_MAX],
		       size_t size)
{
	const int64_t times[] = { command->setting.period_ns,
				  MIN(command->setting.latency_ns, LATENCY_MAX_NS) };
	bool is_old = size % 4 != 0, enables = command->action == HF_ENABLE;
	size_t length = command->word_count * sizeof(*command->words);

	memset(out, 0, HF_SIZE_MAX);
	out[0] = (uint8_t)command->number;
	out[1] = (uint8_t)command->action;
	if (!is_old)
		out[2] = (uint8_t)(enables ? sizeof(times) : length);
	if (enables)
		memcpy(out + (is_old ? 2 : 4), times, sizeof(times));
	if (length)
		memcpy(out + (is_old ? 2 + sizeof(times) : 4), command->words, length);
}

struct mtk_sample hf_record_decode(const uint8_t *record, size_t size)
{
	struct mtk_sample sample = { .number = record[8],
				     .status = record[9],
				     .content = record[10] };

	memcpy(&sample.timestamp_ns, record, sizeof(sample.timestamp_ns));
	memcpy(sample.words, record + HF_RECORD_HEAD_BYTES,
	       MIN(size - HF_RECORD_HEAD_BYTES, sizeof(sample.words)));
	return sample;
}

static int32_t divisor_of(long long gain)
{
	return (int32_t)CLAMP(gain, 1, INT32_MAX);
}

void hf_description_decode(const uint8_t payload[static 64], struct mtk_part *part)
{
	const char *name = (const char *)payload + NAME_OFFSET;
	uint32_t gain;

	/* Motorola's name has twice the room, and its vendor follows where others have zeros. */
	bool is_wide = name[2 * TEXT_BYTES];
	int name_bytes = is_wide ? 2 * TEXT_BYTES : TEXT_BYTES;

	memcpy(&gain, payload + 4, sizeof(gain));
	part->divisor = divisor_of(gain);
	text_format(part->name, sizeof(part->name), "%.*s", name_bytes, name);
	text_format(part->vendor, sizeof(part->vendor), "%.*s", TEXT_BYTES, name + name_bytes);
}

/* "... type:1 info:[1000,bmi160,bosch]" */
bool hf_proc_line_decode(const char *line, struct mtk_part *part)
{
	const char *type = strstr(line, "type:"), *info = strstr(line, "info:[");
	char *rest;

	if (!type || !info)
		return false;

	long number = strtol(type + strlen("type:"), NULL, 10);

	part->kind = mtk_kind_find((int)CLAMP(number, 0, UINT8_MAX));
	part->divisor = divisor_of(strtoll(info + strlen("info:["), &rest, 10));
	if (*rest++ != ',')
		return false;

	size_t length = strcspn(rest, ",]");
	const char *vendor = rest + length + (rest[length] == ',');

	text_copy(part->name, MIN(length + 1, sizeof(part->name)), rest);
	length = strcspn(vendor, "]");
	text_copy(part->vendor, MIN(length + 1, sizeof(part->vendor)), vendor);
	return part->kind;
}
