#include <errno.h>

#include "base/cleanup.h"
#include "base/utf8.h"
#include "modem/codec/sms/concat.h"

#define DATA_MAX ((size_t)SMS_PARTS_MAX * SMS_SEPTETS_MAX)

/* How much of the data goes into the next part. */
static size_t part_length(const struct sms *model, const uint8_t *data, size_t left)
{
	size_t length = sms_capacity(model);

	if (left <= length)
		return left;
	if (sms_encoding(model) == SMS_GSM7 && data[length - 1] == GSM7_ESCAPE)
		return length - 1;
	if (sms_encoding(model) == SMS_UCS2 && utf16_is_high(get_be16(data + length - 2)))
		return length - 2;
	return length;
}

static int split(struct sms model, uint8_t coding, const uint8_t *data, size_t length,
		 struct sms **parts)
{
	size_t count = 0, offset = 0;

	model.coding = coding;
	model.undeclared_ucs2 = false;
	model.language = (struct gsm7_language){ 0 };
	model.concat.total = model.concat.part = 0;
	if (length > sms_capacity(&model))
		model.concat.total = SMS_PARTS_MAX; /* for now, so that the header is counted */
	do {
		offset += part_length(&model, data + offset, length - offset);
		if (++count > SMS_PARTS_MAX)
			return -EMSGSIZE;
	} while (offset < length);

	*parts = malloc(count * sizeof(**parts));
	if (!*parts)
		return -ENOMEM;
	for (size_t i = 0; i < count; i++) {
		model.length = part_length(&model, data, length);
		memcpy(model.data, data, model.length);
		data += model.length;
		length -= model.length;
		if (count > 1) {
			model.concat.total = (uint8_t)count;
			model.concat.part++;
		}
		(*parts)[i] = model;
	}
	return (int)count;
}

int sms_split_text(const struct sms *model, const char *text, struct sms **parts)
{
	autofree uint8_t *data = malloc(DATA_MAX);
	uint8_t coding = SMS_CODING_GSM7;

	if (!data)
		return -ENOMEM;

	ssize_t length = gsm7_from_text(text, data, DATA_MAX);

	if (length == -EILSEQ) {
		coding = SMS_CODING_UCS2;
		length = ucs2_from_text(text, data, DATA_MAX);
	}
	return length < 0 ? (int)length : split(*model, coding, data, (size_t)length, parts);
}

int sms_split_data(const struct sms *model, const uint8_t *data, size_t length, struct sms **parts)
{
	return split(*model, SMS_CODING_8BIT, data, length, parts);
}
