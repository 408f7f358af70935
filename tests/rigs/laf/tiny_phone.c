#include "tests/rigs/laf/tiny_phone.h"

#include <errno.h>
#include <nettle/md5.h>
#include <signal.h>
#include <sys/mman.h>
#include <zlib.h>

#include "base/cleanup.h"
#include "base/file.h"
#include "base/text.h"
#include "cli/commands.h"
#include "laf/link/link.h"
#include "sim/laf/daemon.h"
#include "tests/rigs/unit.h"

#define SECTOR 512
#define SECTORS (TINY_DISK_SIZE / SECTOR)
#define ENTRIES 16
#define ARRAY_SECTORS (ENTRIES * 128 / SECTOR)
#define UNIT_AT 16
#define LEVEL_AT 700

const struct tiny_partition tiny_layout[TINY_PARTITIONS] = {
	{ "sbl1", 8 * SECTOR, 1024, .guarded = true, .loader = true },
	{ "sbl1bak", 10 * SECTOR, 1024, .guarded = true, .loader = true },
	{ "aboot", 12 * SECTOR, 1024, .guarded = true, .loader = true },
	{ "laf", 14 * SECTOR, 1024, .guarded = true },
	{ "modemst1", 16 * SECTOR, 1024, .guarded = true, .unique = true },
	{ "mdm1m9kefs1", 18 * SECTOR, 1024, .guarded = true, .unique = true },
	{ "calbak", 20 * SECTOR, 1024, .guarded = true, .unique = true },
	{ "boot", 22 * SECTOR, 1024 },
	{ "system", 24 * SECTOR, 32 * SECTOR },
};

static struct {
	struct laf_link link;
	struct daemon daemon;
	struct tiny_trouble *trouble;
	struct writer replies;
	size_t taken;
	bool cut;
} cable;

void tiny_fill(uint8_t *bytes, const struct tiny_partition *partition, int unit, int level)
{
	const char *mark = partition->loader ? "\177ELF" : partition->unique ? "" : "ANDROID!";

	memset(bytes, partition->name[1] + (partition->unique ? 0 : level), partition->size);
	text_copy((char *)bytes, UNIT_AT, mark);
	sprintf((char *)bytes + UNIT_AT, "unit %d", unit);
	if (partition->loader)
		sprintf((char *)bytes + LEVEL_AT, "01 %08X00000000 SW_ID", (unsigned int)level);
}

int tiny_unit(const uint8_t *disk, const struct tiny_partition *partition)
{
	const uint8_t *text = disk + partition->offset + UNIT_AT;

	return memcmp(text, "unit ", 5) ? -1 : text[5] - '0';
}

int tiny_level(const uint8_t *disk, const struct tiny_partition *partition)
{
	const uint8_t *text = disk + partition->offset + LEVEL_AT;

	return memcmp(text + 19, " SW_ID", 6) ? -1 : text[10] - '0';
}

static void put_table(uint8_t *disk, int unit, size_t here, size_t other, size_t array)
{
	struct writer header = writer_from(disk + here * SECTOR, SECTOR);
	uint8_t *entries = disk + array * SECTOR;

	for (size_t i = 0; i < TINY_PARTITIONS; i++) {
		const struct tiny_partition *partition = &tiny_layout[i];
		uint8_t *entry = entries + 128 * i;

		entry[0] = 1;
		put_le32(entry + 32, partition->offset / SECTOR);
		put_le32(entry + 40, (partition->offset + partition->size) / SECTOR - 1);
		for (size_t j = 0; partition->name[j]; j++)
			entry[56 + 2 * j] = partition->name[j];
	}

	/* Revision, size, CRC; this and the other copy; the usable range; GUID; the entries. */
	const uint32_t words[] = { 0x10000,
				   92,
				   0,
				   0,
				   here,
				   0,
				   other,
				   0,
				   2 + ARRAY_SECTORS,
				   0,
				   SECTORS - ARRAY_SECTORS - 2,
				   0,
				   unit,
				   0,
				   0,
				   0,
				   array,
				   0,
				   ENTRIES,
				   128,
				   crc32(0, entries, ENTRIES * 128) };

	writer_bytes(&header, "EFI PART", 8);
	for (size_t i = 0; i < ARRAY_SIZE(words); i++)
		writer_le32(&header, words[i]);
	put_le32(header.data + 16, crc32(0, header.data, 92));
}

void tiny_fill_disk(uint8_t *disk, int unit, int level)
{
	memset(disk, 0, TINY_DISK_SIZE);
	put_table(disk, unit, 1, SECTORS - 1, 2);
	put_table(disk, unit, SECTORS - 1, 1, SECTORS - 1 - ARRAY_SECTORS);
	for (size_t i = 0; i < TINY_PARTITIONS; i++)
		tiny_fill(disk + tiny_layout[i].offset, &tiny_layout[i], unit, level);
}

void tiny_phone_open(struct tiny_phone *phone, int unit, const char *model)
{
	*phone = (struct tiny_phone){ .fd = memfd_create("disk", 0), .unit = unit, .model = model };
	assert_int_equal(ftruncate(phone->fd, TINY_DISK_SIZE), 0);
	phone->disk = mmap(NULL, TINY_DISK_SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, phone->fd, 0);
	assert_ptr_not_equal(phone->disk, MAP_FAILED);
}

void tiny_phone_close(struct tiny_phone *phone)
{
	munmap(phone->disk, TINY_DISK_SIZE);
	close(phone->fd);
}

void tiny_save(const char *path, const void *data, size_t length)
{
	assert_int_equal(file_replace(path, data, length, 0600), 0);
}

static void put_chunk(struct writer *out, struct md5_ctx *headers, const uint8_t *disk,
		      const struct tiny_partition *partition)
{
	uint8_t *header = writer_reserve(out, 512);
	uLongf packed = out->capacity - out->length;
	struct md5_ctx sum;

	assert_int_equal(compress(header + 512, &packed, disk + partition->offset, partition->size),
			 Z_OK);
	writer_reserve(out, packed);
	put_le32(header, 0x78951230);
	text_copy((char *)header + 4, 32, partition->name);
	put_le32(header + 0x64, partition->size);
	put_le32(header + 0x68, packed);
	md5_init(&sum);
	md5_update(&sum, partition->size, disk + partition->offset);
	md5_digest(&sum, MD5_DIGEST_SIZE, header + 0x6C);
	put_le32(header + 0x7C, partition->offset / SECTOR);
	md5_update(headers, 512, header);
}

void tiny_save_firmware(const char *path, const char *model, int level)
{
	static const struct tiny_partition table = { "PrimaryGPT", 0,
						     (2 + ARRAY_SECTORS) * SECTOR };
	uint8_t disk[TINY_DISK_SIZE], file[TINY_DISK_SIZE] = { 0 };
	struct writer out = writer_from(file, sizeof(file));
	struct md5_ctx headers;

	tiny_fill_disk(disk, TINY_STOCK, level);
	writer_reserve(&out, 512);
	put_le32(file, 0x74189632);
	put_le32(file + 4, 2);
	put_le32(file + 8, 1);
	text_copy((char *)file + 0x10, 32, model);
	put_le32(file + 0xC0, TINY_PARTITIONS + 1);
	md5_init(&headers);
	put_chunk(&out, &headers, disk, &table);
	for (size_t i = 0; i < TINY_PARTITIONS; i++)
		put_chunk(&out, &headers, disk, &tiny_layout[i]);
	md5_digest(&headers, MD5_DIGEST_SIZE, file + 0xC4);
	tiny_save(path, file, out.length);
}

static ssize_t cable_send(struct laf_link *link, const uint8_t *bytes, size_t length,
			  int timeout_ms)
{
	struct tiny_trouble *trouble = cable.trouble;
	unsigned int kind =
		trouble->countdown && !--trouble->countdown ? trouble->kind : TROUBLE_NONE;

	if (kind == TROUBLE_SIGNAL)
		raise(SIGTERM);
	if (kind == TROUBLE_DROPPED_WRITE)
		cable.daemon.faults.drop_write = 1;
	cable.cut |= kind == TROUBLE_LOST_REQUEST;
	if (cable.cut)
		return -ENODEV;
	cable.replies.length = cable.taken = 0;
	daemon_answer(&cable.daemon, bytes, length, &cable.replies);
	cable.cut = kind == TROUBLE_LOST_REPLY;
	return (ssize_t)length;
}

static ssize_t cable_receive(struct laf_link *link, size_t expected, int timeout_ms)
{
	size_t count = MIN(cable.replies.length - cable.taken, sizeof(link->buffer));

	if (cable.cut || !count)
		return -ENODEV;
	memcpy(link->buffer, cable.replies.data + cable.taken, count);
	cable.taken += count;
	return (ssize_t)count;
}

static void cable_close(struct laf_link *link)
{
}

/* Takes the place of the library's, so the commands find this phone and no other. */
int laf_link_open_usb(const char *serial, struct laf_link **link)
{
	static const struct link_operations operations = { cable_receive, cable_send, cable_close };

	cable.link.operations = &operations;
	cable.link.start = cable.link.end = 0;
	*link = &cable.link;
	return 0;
}

/* The page cache outlives a command, and thousands of them would wait for the disk. */
int fsync(int fd)
{
	return 0;
}

/* A process would start with them all unset. */
static void reset_flags(const struct command *command) /* NOLINT(misc-no-recursion) */
{
	for (size_t i = 0; i < command->flag_count; i++) {
		const struct flag *flag = &command->flags[i];

		if (flag->kind == FLAG_KIND_BOOL)
			*flag->boolean = false;
		else if (flag->kind == FLAG_KIND_STRING)
			*flag->string = NULL;
		else if (flag->kind == FLAG_KIND_LIST)
			flag->list->count = 0;
	}
	for (size_t i = 0; i < command->subcommand_count; i++)
		reset_flags(command->subcommands[i]);
}

/* NOLINTNEXTLINE(bugprone-reserved-identifier): the sanitizers' own, where they are linked */
void __sanitizer_set_report_fd(void *fd) __attribute__((weak));

static void report_to(int fd)
{
	if (__sanitizer_set_report_fd)
		__sanitizer_set_report_fd(
			(void *)(intptr_t)fd); /* NOLINT(performance-no-int-to-ptr) */
}

static int run_logged(int count, char **words, int log_fd)
{
	autoclose int out = dup(STDOUT_FILENO);
	autoclose int errors = dup(STDERR_FILENO);

	fflush(stdout);
	report_to(errors);
	dup2(log_fd, STDOUT_FILENO);
	dup2(log_fd, STDERR_FILENO);

	int status = command_main(&laf_command, count, words);

	dup2(out, STDOUT_FILENO);
	dup2(errors, STDERR_FILENO);
	report_to(STDERR_FILENO);
	signal(SIGINT, SIG_DFL);
	signal(SIGTERM, SIG_DFL);
	return status;
}

int tiny_run(struct tiny_phone *phone, const char *line, struct tiny_trouble *trouble, int log_fd)
{
	static uint8_t replies[LAF_HEADER_SIZE + LAF_BODY_MAX];
	char text[512], serial[16], *words[32], *rest;
	int count = 0;

	text_format(serial, sizeof(serial), "UNIT%d", phone->unit);
	cable.daemon = (struct daemon){ &daemon_profiles[phone->profile],
					phone->model,
					"10a",
					serial,
					"",
					.root_fd = -1,
					.disk_count = 1,
					.disks = { { phone->fd, TINY_DISK_SIZE, .open = true,
						     .is_disk = true } } };
	cable.trouble = trouble;
	cable.replies = writer_from(replies, sizeof(replies));
	cable.cut = false;

	dprintf(log_fd, "$ %s (unit %d, profile %zu, trouble %u at %u)\n", line, phone->unit,
		phone->profile, trouble->kind, trouble->countdown);
	text_format(text, sizeof(text), "laf %s", line);
	while ((words[count] = strtok_r(count ? NULL : text, " ", &rest)))
		count++;
	reset_flags(&laf_command);

	int status = run_logged(count, words, log_fd);

	assert_int_equal(cable.daemon.hangs, 0);
	return status;
}
