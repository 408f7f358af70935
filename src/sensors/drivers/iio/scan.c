#include "sensors/drivers/iio/scan.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

/* Takes `prefix` and up to three digits off the text, if it starts so. */
static bool take_number(const char **text, const char *prefix, unsigned int *number)
{
	const char *at = text_after(*text, prefix);

	if (!at || !isdigit((unsigned char)*at))
		return false;
	*number = 0;
	for (int i = 0; i < 3 && isdigit((unsigned char)*at); i++)
		*number = *number * 10 + (unsigned int)(*at++ - '0');
	*text = at;
	return true;
}

static bool type_is_sound(const struct scan_type *type)
{
	unsigned int storage = type->storage_bits;

	if (storage < 8 || storage > 64 || storage % 8)
		return false;
	if (type->format == 'f' && type->bits != 32 && type->bits != 64)
		return false;
	return type->bits && type->bits + type->shift <= storage && type->repeat &&
	       type->repeat <= SCAN_MAX_REPEAT;
}

int scan_type_parse(const char *text, struct scan_type *type)
{
	const char *at = text_after(text, "le:") ?: text_after(text, "be:");

	if (!at || !*at || !strchr("suf", *at))
		return -EINVAL;
	*type = (struct scan_type){ .big_endian = *text == 'b', .format = *at++, .repeat = 1 };
	if (!take_number(&at, "", &type->bits) || !take_number(&at, "/", &type->storage_bits))
		return -EINVAL;
	take_number(&at, "X", &type->repeat);
	take_number(&at, ">>", &type->shift);
	return !*at && type_is_sound(type) ? 0 : -EINVAL;
}

static int compare_indices(const void *left, const void *right)
{
	const struct scan_element *a = left, *b = right;

	return (a->index > b->index) - (a->index < b->index);
}

static size_t round_up(size_t value, size_t step)
{
	return (value + step - 1) / step * step;
}

int scan_layout_arrange(struct scan_layout *layout)
{
	size_t end = 0, largest = 1;

	qsort(layout->elements, layout->count, sizeof(layout->elements[0]), compare_indices);
	for (size_t i = 0; i < layout->count; i++) {
		struct scan_element *element = &layout->elements[i];
		/* The kernel aligns a repeated channel as a whole: a quaternion to 16 bytes. */
		size_t bytes = element->type.storage_bits / 8 * element->type.repeat;

		if (i && element->index == element[-1].index)
			return -EINVAL;
		element->offset = round_up(end, bytes);
		end = element->offset + bytes;
		largest = MAX(largest, bytes);
	}
	layout->bytes = round_up(end, largest);
	if (layout->bytes > SCAN_MAX_BYTES)
		return -EMSGSIZE;
	return layout->count ? 0 : -EINVAL;
}

const struct scan_element *scan_layout_find(const struct scan_layout *layout, const char *channel)
{
	for (size_t i = 0; i < layout->count; i++)
		if (!strcmp(layout->elements[i].channel, channel))
			return &layout->elements[i];
	return NULL;
}

int64_t scan_integer(const struct scan_element *element, const uint8_t *scan, size_t position)
{
	const struct scan_type *type = &element->type;
	size_t size = type->storage_bits / 8;
	const uint8_t *bytes = scan + element->offset + position * size;
	uint64_t word = 0, top = UINT64_C(1) << (type->bits - 1);

	for (size_t i = 0; i < size; i++)
		word = word << 8 | bytes[type->big_endian ? i : size - 1 - i];
	word = word >> type->shift & (top | (top - 1));
	return (int64_t)(type->format == 's' ? (word ^ top) - top : word);
}

double scan_value(const struct scan_element *element, const uint8_t *scan, size_t position)
{
	int64_t integer = scan_integer(element, scan, position);
	union {
		uint32_t bits;
		float real;
	} narrow = { (uint32_t)integer };
	union {
		int64_t bits;
		double real;
	} wide = { integer };

	if (element->type.format == 'f')
		return element->type.bits == 32 ? narrow.real : wide.real;
	return element->type.format == 's' ? (double)integer : (double)(uint64_t)integer;
}
