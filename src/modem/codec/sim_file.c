#include "modem/codec/sim_file.h"

#include "base/bytes.h"

#define MASTER_FILE 0x3F00

enum {
	TAG_TEMPLATE = 0x62,
	TAG_SIZE = 0x80,
	TAG_DESCRIPTOR = 0x82,
	TAG_ID = 0x83,
	TAG_LIFE_CYCLE = 0x8A,
};

enum {
	HEADER_SIZE_AT = 2,
	HEADER_ID_AT = 4,
	HEADER_TYPE_AT = 6,
	HEADER_STATUS_AT = 11,
	HEADER_REST_AT, /* how many bytes follow */
	HEADER_STRUCTURE_AT,
	HEADER_RECORD_LENGTH_AT,
};

enum {
	TYPE_MASTER = 1,
	TYPE_DIRECTORY = 2,
	TYPE_ELEMENTARY = 4,
};

/* The parts of a template that matter. One that is missing is a bad reader. */
struct template_parts {
	struct reader descriptor, size, id, life_cycle;
};

/* Up to 127, or else the count of the bytes that hold it, with the top bit set. */
static size_t read_length(struct reader *in)
{
	uint8_t first = reader_u8(in);

	if (first == 0x81)
		return reader_u8(in);
	if (first == 0x82)
		return reader_be16(in);
	if (first & 0x80)
		reader_fail(in);
	return first;
}

/* Returns the first byte, since no tag of several bytes is of interest. */
static uint8_t read_tag(struct reader *in)
{
	uint8_t first = reader_u8(in);

	for (bool more = (first & 0x1F) == 0x1F; more;)
		more = reader_u8(in) & 0x80;
	return first;
}

size_t sim_template_length(const uint8_t *bytes, size_t length)
{
	struct reader in = reader_from(bytes, length);

	if (reader_u8(&in) != TAG_TEMPLATE)
		return 0;

	size_t inner = read_length(&in);

	return reader_ok(&in) ? length - reader_left(&in) + inner : length;
}

static struct template_parts find_parts(const uint8_t *bytes, size_t length)
{
	struct reader in = reader_from(bytes, length), missing = { .bad = true };
	struct template_parts parts = { missing, missing, missing, missing };

	read_tag(&in);

	size_t inner = read_length(&in);

	in = reader_slice(&in, MIN(inner, reader_left(&in)));
	while (reader_left(&in)) {
		uint8_t tag = read_tag(&in);
		struct reader value = reader_slice(&in, read_length(&in));

		if (tag == TAG_DESCRIPTOR)
			parts.descriptor = value;
		else if (tag == TAG_SIZE)
			parts.size = value;
		else if (tag == TAG_ID)
			parts.id = value;
		else if (tag == TAG_LIFE_CYCLE)
			parts.life_cycle = value;
	}
	return parts;
}

/* Bit 6 of the descriptor only says that the file can be shared. */
static bool read_structure(uint8_t descriptor, enum sim_structure *structure)
{
	if ((descriptor & 0xBF) == 0x38)
		*structure = SIM_DIRECTORY;
	else if ((descriptor & 0xB7) == 1)
		*structure = SIM_TRANSPARENT;
	else if ((descriptor & 0xB7) == 2)
		*structure = SIM_RECORDS;
	else if ((descriptor & 0xB7) == 6)
		*structure = SIM_CYCLIC;
	else
		return false;
	return true;
}

/* Clients divide the size by the length of a record, so those two must agree. */
static const char *read_records(struct reader *descriptor, struct sim_file *file)
{
	reader_u8(descriptor);

	uint16_t length = reader_be16(descriptor);
	uint8_t count = reader_u8(descriptor);

	if (!reader_ok(descriptor) || !length || length > UINT8_MAX)
		return "has no record length of 1 to 255";
	file->record_length = (uint8_t)length;
	file->size = (uint16_t)(length * count);
	return NULL;
}

static const char *read_size(struct reader *in, struct sim_file *file)
{
	uint32_t size = 0;

	if (!reader_left(in))
		return "has no size";
	while (reader_left(in) && size <= UINT16_MAX)
		size = size << 8 | reader_u8(in);
	file->size = (uint16_t)size;
	return size > UINT16_MAX ? "has a size of more than 65,535 bytes" : NULL;
}

const char *sim_template_read(const uint8_t *bytes, size_t length, struct sim_file *file)
{
	struct template_parts parts = find_parts(bytes, length);

	*file = (struct sim_file){
		.id = reader_left(&parts.id) == 2 ? reader_be16(&parts.id) : file->id,
		/* 000001x0 is deactivated, and 000011xx is terminated. */
		.deactivated =
			reader_left(&parts.life_cycle) == 1 &&
			((*parts.life_cycle.at & 0xFD) == 4 || *parts.life_cycle.at >> 2 == 3),
	};
	if (!reader_left(&parts.descriptor))
		return "has no descriptor";
	if (!read_structure(reader_u8(&parts.descriptor), &file->structure))
		return "has a structure that a 2G header cannot name";
	if (file->structure == SIM_DIRECTORY)
		return NULL;
	return file->structure == SIM_TRANSPARENT ? read_size(&parts.size, file)
						  : read_records(&parts.descriptor, file);
}

/*
 * A template only refers to its access rules, so they are left at "always". The card enforces
 * them anyway, and oFono then keeps no copy of a file that may change.
 */
void sim_header_write(const struct sim_file *file, uint8_t header[static SIM_HEADER_SIZE])
{
	static const uint8_t structures[] = { [SIM_RECORDS] = 1, [SIM_CYCLIC] = 3 };

	memset(header, 0, SIM_HEADER_SIZE);
	put_be16(header + HEADER_SIZE_AT, file->size);
	put_be16(header + HEADER_ID_AT, file->id);
	header[HEADER_REST_AT] = SIM_HEADER_SIZE - HEADER_STRUCTURE_AT;
	if (file->structure == SIM_DIRECTORY) {
		header[HEADER_TYPE_AT] = file->id == MASTER_FILE ? TYPE_MASTER : TYPE_DIRECTORY;
		return;
	}
	header[HEADER_TYPE_AT] = TYPE_ELEMENTARY;
	header[HEADER_STATUS_AT] = !file->deactivated;
	header[HEADER_STRUCTURE_AT] = structures[file->structure];
	header[HEADER_RECORD_LENGTH_AT] = file->record_length;
}
