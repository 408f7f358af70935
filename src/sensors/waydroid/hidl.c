#include "sensors/waydroid/hidl.h"

/* Any number but 0, which is the null object. */
#define OWN_OBJECT 1

static size_t padded(size_t length, size_t unit)
{
	return (length + unit - 1) / unit * unit;
}

void hidl_begin(struct hidl_parcel *parcel)
{
	parcel->data = writer_from(parcel->data_bytes, sizeof(parcel->data_bytes));
	parcel->buffers = writer_from(parcel->buffer_bytes, sizeof(parcel->buffer_bytes));
	parcel->object_count = 0;
}

bool hidl_ok(const struct hidl_parcel *parcel)
{
	return writer_ok(&parcel->data) && writer_ok(&parcel->buffers);
}

void hidl_put_interface(struct hidl_parcel *parcel, const char *name)
{
	size_t length = strlen(name);

	writer_bytes(&parcel->data, name, length);
	writer_zeros(&parcel->data, padded(length + 1, 4) - length);
}

void hidl_put_int(struct hidl_parcel *parcel, int32_t value)
{
	writer_bytes(&parcel->data, &value, sizeof(value));
}

static size_t put_object(struct hidl_parcel *parcel, const void *object, size_t size)
{
	if (parcel->object_count == HIDL_MAX_OBJECTS) {
		parcel->data.bad = true;
		return 0;
	}
	parcel->offsets[parcel->object_count] = parcel->data.length;
	writer_bytes(&parcel->data, object, size);
	return parcel->object_count++;
}

void hidl_put_own_object(struct hidl_parcel *parcel)
{
	/* Or else the kernel would fail a call with a descriptor before we could answer it. */
	struct flat_binder_object object = { .hdr.type = BINDER_TYPE_BINDER,
					     .flags = FLAT_BINDER_FLAG_ACCEPTS_FDS,
					     .binder = OWN_OBJECT };

	put_object(parcel, &object, sizeof(object));
}

/* With a head, it is the child of the buffer in which that lies. */
static struct hidl_buffer put_buffer(struct hidl_parcel *parcel, size_t length,
				     struct hidl_buffer parent, struct hidl_head *head)
{
	uint8_t *bytes = writer_reserve(&parcel->buffers, padded(length, 8));
	struct binder_buffer_object object = { .hdr.type = BINDER_TYPE_PTR,
					       .buffer = (uintptr_t)bytes,
					       .length = length };

	if (!bytes)
		return (struct hidl_buffer){ 0 };
	memset(bytes, 0, padded(length, 8));
	if (head) {
		object.flags = BINDER_BUFFER_FLAG_HAS_PARENT;
		object.parent = parent.index;
		object.parent_offset = (size_t)((uint8_t *)head - (uint8_t *)parent.bytes);
	}
	return (struct hidl_buffer){ bytes, put_object(parcel, &object, sizeof(object)) };
}

static struct hidl_buffer put_head(struct hidl_parcel *parcel)
{
	return put_buffer(parcel, sizeof(struct hidl_head), (struct hidl_buffer){ 0 }, NULL);
}

void hidl_put_member(struct hidl_parcel *parcel, struct hidl_buffer parent, struct hidl_head *head,
		     const char *text)
{
	size_t length = strlen(text);
	char *copy = put_buffer(parcel, length + 1, parent, head).bytes;

	if (!copy)
		return;
	head->length = (uint32_t)length;
	memcpy(copy, text, length + 1);
}

void hidl_put_string(struct hidl_parcel *parcel, const char *text)
{
	struct hidl_buffer head = put_head(parcel);

	if (head.bytes)
		hidl_put_member(parcel, head, head.bytes, text);
}

struct hidl_buffer hidl_put_vector(struct hidl_parcel *parcel, size_t count, size_t element_size)
{
	struct hidl_buffer buffer = put_head(parcel);
	struct hidl_head *head = buffer.bytes;

	if (!head)
		return buffer;
	head->length = (uint32_t)count;
	return put_buffer(parcel, count * element_size, buffer, head);
}

bool hidl_take_interface(struct reader *in, const char *name)
{
	size_t size = strlen(name) + 1;
	const uint8_t *bytes = reader_bytes(in, padded(size, 4));

	return bytes && !memcmp(bytes, name, size);
}

int32_t hidl_take_int(struct reader *in)
{
	int32_t value;

	reader_copy(in, &value, sizeof(value));
	return value;
}

int64_t hidl_take_long(struct reader *in)
{
	int64_t value;

	reader_copy(in, &value, sizeof(value));
	return value;
}

/* The padding need not be zero. */
bool hidl_take_bool(struct reader *in)
{
	const uint8_t *bytes = reader_bytes(in, 4);

	return bytes && *bytes;
}
