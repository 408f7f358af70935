/* Records of both of MediaTek's interfaces, hf_manager's descriptions, and the factory's files. */
#include <math.h>
#include <string.h>

#include "sensors/drivers/common/mediatek/factory.h"
#include "sensors/drivers/mtk_hf/wire.h"
#include "sensors/drivers/mtk_sensors1/record.h"
#include "sensors/model/types.h"
#include "tests/fuzz/fuzz.h"

static void check_sample(const struct mtk_sample *sample, struct mtk_part part)
{
	struct handset_event event;

	part.kind = mtk_kind_find(sample->number);
	part.unit = 1;
	if (!part.kind || !mtk_sample_to_event(sample, &part, &event))
		return;
	event.type = mtk_part_describe(&part, false).type;
	if (part.kind->uncalibrated)
		mtk_event_add_bias(&event, &part, sample->words + 3);
	fuzz_check(event.accuracy >= 0 && event.accuracy <= HANDSET_ACCURACY_HIGH);
	fuzz_check(event.value_count >= 1 && event.value_count <= MTK_WORDS);
	for (size_t i = 0; i < event.value_count; i++)
		fuzz_check(isfinite(event_value(&event, i)));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	uint8_t padded[HF_SIZE_MAX + 1] = { 0 };
	int32_t words[MTK_FACTORY_WORDS];
	struct mtk_part part = { 0 };
	struct mtk1_record record;
	struct mtk_sample sample;

	memcpy(padded, data, MIN(size, HF_SIZE_MAX));
	if (hf_proc_line_decode((char *)padded, &part))
		fuzz_check(part.divisor >= 1 && strlen(part.name) < sizeof(part.name));
	fuzz_check(mtk_factory_parse((char *)padded, "als_cali", words, ARRAY_SIZE(words)) <=
		   MTK_FACTORY_WORDS);
	hf_description_decode(padded, &part);
	fuzz_check(part.divisor >= 1);

	if (size >= HF_RECORD_HEAD_BYTES) {
		sample = hf_record_decode(data, size);
		check_sample(&sample, part);
	}
	memcpy(&record, padded, sizeof(record));
	for (size_t i = 0; i < MTK1_SENSORS; i++)
		if (mtk1_record_to_sample(&record, mtk1_sensors[i].node_path, &sample))
			check_sample(&sample, part);
	return 0;
}
