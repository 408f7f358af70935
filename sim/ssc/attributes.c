/* What the simulated sensors say of themselves. */
#include "sim/ssc/phone.h"

#define RATES_MAX 8
#define PLACEMENT_VALUES 12
#define FIFO_DEPTH 3000
#define DRIVER_VERSION 0x010200

static size_t list_rates(const struct sim_ssc_phone *phone, const struct sim_ssc_chip *chip,
			 float rates_hz[static RATES_MAX])
{
	static const float usual_hz[] = { 1, 5, 10, 25, 50, 100, 200 };
	int channel = chip_channel(phone, chip);
	float max_hz = channel < 0 ? chip->model->max_rate_hz : phone->playback.rates_hz[channel];
	size_t count = 0;

	for (; count < ARRAY_SIZE(usual_hz) && usual_hz[count] < max_hz; count++)
		rates_hz[count] = usual_hz[count];
	rates_hz[count] = max_hz;
	return max_hz > 0 ? count + 1 : 0;
}

float chip_choose_rate(const struct sim_ssc_phone *phone, const struct sim_ssc_chip *chip,
		       float wanted_hz)
{
	float rates_hz[RATES_MAX];
	size_t count = list_rates(phone, chip, rates_hz), i = 0;

	/* A recording has one rate. Any other request may be a period's rounded inverse. */
	while (i + 1 < count &&
	       (chip_channel(phone, chip) >= 0 || rates_hz[i] < wanted_hz * 0.9999f))
		i++;
	return rates_hz[i];
}

uint32_t chip_fifo_depth(const struct sim_ssc_chip *chip)
{
	return chip->model->stream_type == SSC_STREAM_CONTINUOUS ? FIFO_DEPTH : 0;
}

static void add_value(struct writer *list, struct ssc_value value)
{
	ssc_append(list, SSC_VALUE_LIST_VALUE_TAG, SSC_VALUE_FIELDS, &value);
}

static void add_list(struct writer *out, enum ssc_attribute_id id, const struct writer *list)
{
	ssc_append(out, SSC_ATTRIBUTES_ATTRIBUTE_TAG, SSC_ATTRIBUTE_FIELDS,
		   &(struct ssc_attribute){ (int32_t)id, ssc_written(list) });
}

static void add_single(struct writer *out, enum ssc_attribute_id id, struct ssc_value value)
{
	uint8_t buffer[128];
	struct writer list = writer_from(buffer, sizeof(buffer));

	add_value(&list, value);
	add_list(out, id, &list);
}

static struct ssc_value text(const char *value)
{
	return (struct ssc_value){ .text = { (const uint8_t *)value, strlen(value) + 1 } };
}

static struct ssc_value real(float value)
{
	return (struct ssc_value){ .has_real = true, .real = value };
}

static struct ssc_value integer(int64_t value)
{
	return (struct ssc_value){ .has_integer = true, .integer = value };
}

static struct ssc_value flag(bool value)
{
	return (struct ssc_value){ .has_flag = true, .flag = value };
}

static void add_rates(struct writer *out, const struct sim_ssc_phone *phone,
		      const struct sim_ssc_chip *chip)
{
	uint8_t buffer[128];
	struct writer list = writer_from(buffer, sizeof(buffer));
	float rates_hz[RATES_MAX];
	size_t count = list_rates(phone, chip, rates_hz);

	if (count && phone->board && phone->board->rates_begin_with_zero)
		add_value(&list, real(0));
	for (size_t i = 0; i < count; i++)
		add_value(&list, real(rates_hz[i]));
	if (count)
		add_list(out, SSC_ATTRIBUTE_RATES, &list);
}

static void add_range(struct writer *out, const struct model *model)
{
	uint8_t buffer[32];
	struct writer pair = writer_from(buffer, sizeof(buffer));

	add_value(&pair, real(model->range[0]));
	add_value(&pair, real(model->range[1]));
	add_single(out, SSC_ATTRIBUTE_RANGES, (struct ssc_value){ ssc_written(&pair) });
	add_single(out, SSC_ATTRIBUTE_RANGE, (struct ssc_value){ ssc_written(&pair) });
	add_single(out, SSC_ATTRIBUTE_RESOLUTIONS, real(model->resolution));
	add_single(out, SSC_ATTRIBUTE_RESOLUTION, real(model->resolution));
}

/* Vendors leave it at zeros. Some distributions put minus the identity into the first nine. */
static void add_placement(struct writer *out, const struct sim_ssc_chip *chip)
{
	uint8_t buffer[128];
	struct writer list = writer_from(buffer, sizeof(buffer));

	for (size_t i = 0; i < PLACEMENT_VALUES; i++)
		add_value(&list, real(chip->placement_is_negated && i % 4 == 0 ? -1 : 0));
	add_list(out, SSC_ATTRIBUTE_PLACEMENT, &list);
}

void chip_describe(const struct sim_ssc_phone *phone, const struct sim_ssc_chip *chip,
		   struct writer *out)
{
	const struct model *model = chip->model;

	add_single(out, SSC_ATTRIBUTE_NAME, text(chip->name));
	add_single(out, SSC_ATTRIBUTE_VENDOR, text(chip->vendor));
	add_single(out, SSC_ATTRIBUTE_VERSION, integer(DRIVER_VERSION));
	add_single(out, SSC_ATTRIBUTE_FIFO_DEPTH, integer(chip_fifo_depth(chip)));
	add_single(out, SSC_ATTRIBUTE_STREAM_TYPE, integer(model->stream_type));
	add_single(out, SSC_ATTRIBUTE_DYNAMIC, flag(false));
	add_single(out, SSC_ATTRIBUTE_HARDWARE_ID, integer(0));
	add_single(out, SSC_ATTRIBUTE_PHYSICAL, flag(model_is_physical(model)));
	add_single(out, SSC_ATTRIBUTE_AVAILABLE, flag(true));
	add_rates(out, phone, chip);
	add_single(out, SSC_ATTRIBUTE_DATA_TYPE, text(model->data_type));
	add_single(out, SSC_ATTRIBUTE_PROTO_FILES, text("ssc.proto"));
	add_single(out, SSC_ATTRIBUTE_ACTIVE_CURRENTS, integer(model->current_ua));
	if (model->resolution > 0)
		add_range(out, model);
	if (phone->board && model_is_physical(model))
		add_placement(out, chip);
}
