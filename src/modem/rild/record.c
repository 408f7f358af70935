#include "modem/rild/record.h"

#include "modem/rild/parcel.h"

static size_t field_size(char kind)
{
	return kind == 's' ? sizeof(char *) : kind == 'i' ? sizeof(int) : sizeof(char);
}

static size_t align(size_t offset, size_t alignment)
{
	return offset + -offset % alignment;
}

/* The offset of a field that follows `*end`, which moves behind it. */
static size_t place_field(size_t *end, char kind)
{
	size_t offset = align(*end, field_size(kind));

	*end = offset + field_size(kind);
	return offset;
}

size_t record_size(const char *layout)
{
	size_t end = 0, alignment = 1;

	for (; *layout; layout++) {
		place_field(&end, *layout);
		alignment = MAX(alignment, field_size(*layout));
	}
	return align(end, alignment);
}

void record_read(struct reader *in, struct writer *store, const char *layout, void *record)
{
	for (size_t end = 0; *layout; layout++) {
		void *field = (char *)record + place_field(&end, *layout);

		if (*layout == 'i')
			*(int *)field = parcel_read_int(in);
		else if (*layout == 'c')
			*(char *)field = (char)parcel_read_int(in);
		else if (layout[1] || reader_left(in))
			*(char **)field = parcel_read_string(in, store);
	}
}

void record_write(struct writer *out, const char *layout, const void *record)
{
	for (size_t end = 0; *layout; layout++) {
		const void *field = (const char *)record + place_field(&end, *layout);

		if (*layout == 'i')
			parcel_write_int(out, *(const int *)field);
		else if (*layout == 'c')
			parcel_write_int(out, *(const unsigned char *)field);
		else
			parcel_write_string(out, *(const char *const *)field);
	}
}
