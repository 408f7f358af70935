/* HIDL's encoding of calls and replies: the machine's byte order, each item padded to 4 bytes. */
#pragma once

#include <linux/android/binder.h>

#include "base/bytes.h"

#define HIDL_BASE "android.hidl.base@1.0::IBase"
#define HIDL_CHAIN 0x0F43484Eu
#define HIDL_DESCRIPTOR 0x0F445343u
#define HIDL_PING 0x0F504E47u

/* Enough for 256 structs of four strings each. */
#define HIDL_MAX_OBJECTS 1032
#define HIDL_MAX_BUFFER_BYTES (96 * 1024)

/* Of a string or a vector. The kernel sets the address for the receiver. */
struct hidl_head {
	_Alignas(8) uint64_t address;
	uint32_t length;
	uint32_t unused;
};

/* It holds all that it refers to. Only the pages in use are touched. */
struct hidl_parcel {
	struct writer data, buffers;
	size_t object_count;
	binder_size_t offsets[HIDL_MAX_OBJECTS];
	_Alignas(8) uint8_t data_bytes[HIDL_MAX_OBJECTS * sizeof(struct binder_buffer_object)];
	_Alignas(8) uint8_t buffer_bytes[HIDL_MAX_BUFFER_BYTES];
};

/* Zeroed memory that travels beside the data. NULL bytes: the parcel is full. */
struct hidl_buffer {
	void *bytes;
	size_t index; /* among the objects */
};

void hidl_begin(struct hidl_parcel *parcel);
bool hidl_ok(const struct hidl_parcel *parcel);

void hidl_put_interface(struct hidl_parcel *parcel, const char *name);
void hidl_put_int(struct hidl_parcel *parcel, int32_t value);
void hidl_put_string(struct hidl_parcel *parcel, const char *text);

/* The one object that this process serves. */
void hidl_put_own_object(struct hidl_parcel *parcel);

/* Returns the elements, for the caller to fill in. */
struct hidl_buffer hidl_put_vector(struct hidl_parcel *parcel, size_t count, size_t element_size);

/* Gives a string to a head inside `parent`. The kernel wants those of a buffer in rising order. */
void hidl_put_member(struct hidl_parcel *parcel, struct hidl_buffer parent, struct hidl_head *head,
		     const char *text);

/* Whether the call begins with this name. */
bool hidl_take_interface(struct reader *in, const char *name);
int32_t hidl_take_int(struct reader *in);
int64_t hidl_take_long(struct reader *in);
bool hidl_take_bool(struct reader *in);
