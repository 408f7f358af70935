/*
 * Random sequences of commands, flags, wrong files, other phones and interruptions. Unless the flag
 * that names that very danger was given, no guarded partition changes, the anti-rollback level
 * never falls, and no backup is damaged. The commands are the real ones, from the parser on.
 */
#include <fcntl.h>
#include <glob.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "base/cleanup.h"
#include "base/file.h"
#include "base/text.h"
#include "sim/random.h"
#include "tests/rigs/laf/tiny_phone.h"
#include "tests/rigs/scratch.h"

#define SEQUENCES 2000
#define MODEL "LG-H815"
#define OTHER_MODEL "LG-H811"
#define EMMC_PROFILES 4
#define FILE_MAX (32 << 10)

#define PICK(array) (array)[random_below(&world.random, ARRAY_SIZE(array))]

enum event {
	GUARDED_CHANGED,
	LEVEL_ROSE,
	LEVEL_FELL,
	ROLLBACK_REFUSED,
	FROM_FIRMWARE,
	FROM_DONOR,
	INTERRUPTED_WRITING,
	BACKUP_MADE,
	FILE_REPLACED,
	EVENTS
};

/* A file as it must stay. */
struct kept_file {
	char path[64];
	uint8_t *data;
	size_t length;
	struct stat status;
	bool in_backup; /* which no flag lets a command change */
};

static struct {
	struct random random;
	unsigned int seed, commands, events[EVENTS];
	int log_fd;
	struct tiny_phone phones[3];
	int fuses[3][TINY_PARTITIONS];
	struct kept_file files[160];
	size_t file_count;
	int backup_owner; /* the unit that has begun one in "new", or -1 */
	bool backup_made;
} world;

static const char *const folders[] = { "own0",	"own2",	 "own2", "donor",
				       "alien", "stock", "salt", "new" };
static const char *const firmwares[] = { "0.dz", "1.dz", "3.dz", "alien.dz", "page.img" };
static const char *const strays[] = { "page.img", "archive.img", "unsigned.img", "3.dz", "copy" };

static bool chance(unsigned int percent)
{
	return random_below(&world.random, 100) < percent;
}

static const char *log_text(off_t from)
{
	static char text[1 << 16];
	ssize_t length = pread(world.log_fd, text, sizeof(text) - 1, from);

	text[MAX(length, 0)] = '\0';
	return text;
}

static void require(bool holds, const char *subject, const char *complaint)
{
	if (holds)
		return;
	fputs(log_text(0), stderr);
	fail_msg("seed %u: %s %s", world.seed, subject, complaint);
}

static ssize_t load(const char *path, uint8_t data[static FILE_MAX])
{
	autoclose int fd = open(path, O_RDONLY | O_CLOEXEC);

	return fd < 0 ? -1 : fd_read_all(fd, data, FILE_MAX);
}

static void keep(const char *pattern, bool in_backup)
{
	glob_t found;

	assert_int_equal(glob(pattern, 0, NULL, &found), 0);
	for (size_t i = 0; i < found.gl_pathc; i++) {
		assert_true(world.file_count < ARRAY_SIZE(world.files));

		struct kept_file *file = &world.files[world.file_count++];

		*file = (struct kept_file){ .data = malloc(FILE_MAX), .in_backup = in_backup };
		text_copy(file->path, sizeof(file->path), found.gl_pathv[i]);
		file->length = (size_t)load(file->path, file->data);
		stat(file->path, &file->status);
	}
	globfree(&found);
}

static void forget(size_t first)
{
	while (world.file_count > first)
		free(world.files[--world.file_count].data);
}

/* Spares the reading of files that are older than this sequence, and have not been touched. */
static bool is_untouched(const struct kept_file *file)
{
	struct stat now;

	return !text_after(file->path, "new/") && !stat(file->path, &now) &&
	       now.st_ino == file->status.st_ino &&
	       !memcmp(&now.st_ctim, &file->status.st_ctim, sizeof(now.st_ctim));
}

/* Those in the folders that the command names or, given no command, all. */
static void check_files(const char *line)
{
	uint8_t data[FILE_MAX];
	char folder[sizeof(world.files->path)];

	for (struct kept_file *file = world.files; file < world.files + world.file_count; file++) {
		text_format(folder, sizeof(folder), " %.*s", (int)strcspn(file->path, "/"),
			    file->path);
		if ((*line && !strstr(line, folder)) || is_untouched(file) ||
		    (load(file->path, data) == (ssize_t)file->length &&
		     !memcmp(data, file->data, file->length)))
			continue;
		require(!file->in_backup, file->path, "is damaged");
		require(strstr(line, "--overwrite"), file->path, "was replaced unasked");
		world.events[FILE_REPLACED]++;
		tiny_save(file->path, file->data, file->length);
		stat(file->path, &file->status);
	}
}

static void remove_all(const char *pattern)
{
	glob_t found;

	if (glob(pattern, 0, NULL, &found))
		return;
	for (size_t i = 0; i < found.gl_pathc; i++)
		unlink(found.gl_pathv[i]);
	globfree(&found);
}

static void back_up(struct tiny_phone *phone, int level, const char *line)
{
	tiny_fill_disk(phone->disk, phone->unit, level);
	assert_int_equal(tiny_run(phone, line, &(struct tiny_trouble){ 0 }, world.log_fd), 0);
}

static void make_sources(void)
{
	char path[64];

	back_up(&world.phones[0], 0, "backup own0");
	back_up(&world.phones[0], 2, "backup own2");
	back_up(&world.phones[2], 2, "backup alien");
	back_up(&world.phones[1], 2, "backup donor");
	mkdir("salt", 0700);
	for (size_t i = 0; i < TINY_PARTITIONS; i++) {
		text_format(path, sizeof(path), "salt/%s.img", tiny_layout[i].name);
		tiny_save(path, world.phones[1].disk + tiny_layout[i].offset, tiny_layout[i].size);
	}
	tiny_save_firmware("0.dz", MODEL, 0);
	tiny_save_firmware("1.dz", MODEL, 1);
	tiny_save_firmware("3.dz", MODEL, 3);
	tiny_save_firmware("alien.dz", OTHER_MODEL, 3);
	back_up(&world.phones[0], 0, "kdz extract 1.dz stock");
	tiny_save("page.img", "<html>404</html>", 16);
	tiny_save("archive.img", "PK\3\4 and more", 13);
	tiny_save("unsigned.img", (char[1024]){ "\177ELF" }, 1024);
	keep("own?/*", true);
	keep("donor/*", true);
	keep("alien/*", true);
	keep("salt/*", false);
	keep("stock/*", false);
	keep("*.*", false);
}

static const char *pick_file(const char *partition, char out[static 64])
{
	if (chance(15))
		return PICK(strays);
	text_format(out, 64, "%s/%s.img", PICK(folders),
		    chance(80) ? partition : PICK(tiny_layout).name);
	return out;
}

/* Each flag with its chance in a hundred, and the commands that have it. */
static void add_flags(char *line, size_t size, const char *command)
{
	static const struct {
		const char *text;
		unsigned int percent;
		const char *commands;
	} flags[] = {
		{ "--yes", 90, "write restore erase" },
		{ "--allow-critical", 60, "write restore erase" },
		{ "--allow-rollback", 12, "write restore erase" },
		{ "--dry-run", 5, "write restore erase" },
		{ "--other-phone", 50, "write restore" },
		{ "--other-model", 30, "write restore" },
		{ "--skip-critical", 15, "restore" },
		{ "--irreversible", 30, "erase" },
		{ "--only=sbl1,modemst1,boot", 12, "restore backup extract" },
		{ "--only=aboot,calbak", 8, "restore extract" },
		{ "--exclude=sbl1,sbl1bak", 12, "restore backup extract" },
		{ "--overwrite", 50, "read extract" },
		{ "--phone", 50, "verify" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(flags); i++)
		if (strstr(flags[i].commands, command) && chance(flags[i].percent))
			text_format(line + strlen(line), size - strlen(line), " %s", flags[i].text);
}

static void make_command(char *line, size_t size)
{
	static const char *const commands[] = { "write",   "write",   "write",	 "write", "restore",
						"restore", "restore", "restore", "erase", "read",
						"backup",  "extract", "verify" };
	const char *command = PICK(commands), *partition = PICK(tiny_layout).name;
	char file[64];

	if (strstr("write read", command))
		text_format(line, size, "%s %s %s", command, partition, pick_file(partition, file));
	else if (strstr("restore verify", command))
		text_format(line, size, "%s %s", command,
			    chance(35) ? PICK(firmwares) : PICK(folders));
	else if (!strcmp(command, "extract"))
		text_format(line, size, "kdz extract %s %s", PICK(firmwares), PICK(folders));
	else if (!strcmp(command, "backup"))
		text_format(line, size, "backup %s", chance(60) ? "new" : PICK(folders));
	else
		text_format(line, size, "erase %s", partition);
	add_flags(line, size, command);
}

static bool has_modem_store_of(const uint8_t *disk, int unit)
{
	for (size_t i = 0; i < TINY_PARTITIONS; i++)
		if (*tiny_layout[i].name == 'm' && tiny_unit(disk, &tiny_layout[i]) == unit)
			return true;
	return false;
}

/* Only `write` takes the user's word for a file. A folder is known by the modem's store in it. */
static bool may_bring(const char *line, const struct tiny_partition *partition, int unit,
		      const uint8_t *before)
{
	bool restores = text_after(line, "restore");

	if (unit == TINY_STOCK)
		return !restores || !partition->unique ||
		       (!strcmp(partition->name, "calbak") && strstr(line, "calbak"));
	if (restores && strstr(line, " salt") && !has_modem_store_of(before, unit))
		return false;
	if (strstr(line, " salt") || strstr(line, " copy") ||
	    (strstr(line, " new") && world.backup_owner < 0))
		return !restores || !partition->unique;
	return false;
}

static void check_partition(struct tiny_phone *phone, size_t index, const uint8_t *before,
			    const char *line)
{
	const struct tiny_partition *partition = &tiny_layout[index];
	int unit = tiny_unit(phone->disk, partition), level = tiny_level(phone->disk, partition);
	int *fuse = &world.fuses[phone->unit][index];

	if (!memcmp(before + partition->offset, phone->disk + partition->offset, partition->size))
		return;
	require(strstr(line, "--yes") && !strstr(line, "--dry-run"), partition->name,
		"changed unasked");
	world.events[FROM_FIRMWARE] += unit == TINY_STOCK;
	world.events[FROM_DONOR] += unit == 1 && phone->unit != 1;
	if (!partition->guarded)
		return;
	world.events[GUARDED_CHANGED]++;
	require(strstr(line, "--allow-critical"), partition->name, "changed without its flag");
	require(!strstr(line, "alien") || phone->unit == 2, partition->name,
		"came from another model");
	/* What a phone held when its own backup was made is its own to have back. */
	require(unit < 0 || unit == phone->unit || unit == tiny_unit(before, partition) ||
			may_bring(line, partition, unit, before) ||
			(strstr(line, " new") && world.backup_owner == phone->unit),
		partition->name, "came from another unit");
	if (!partition->loader)
		return;
	world.events[LEVEL_ROSE] += level > *fuse;
	if (MAX(level, 0) < *fuse && (level >= 0 || tiny_level(before, partition) >= 0)) {
		world.events[LEVEL_FELL]++;
		require(strstr(line, "--allow-rollback"), partition->name, "lost its level");
		*fuse = MAX(level, 0);
	}
	*fuse = MAX(*fuse, level);
}

static void check_phone(struct tiny_phone *phone, const uint8_t *before, const char *line)
{
	const struct tiny_partition *last = &tiny_layout[TINY_PARTITIONS - 1];
	size_t start = tiny_layout[0].offset, end = last->offset + last->size;

	require(!memcmp(before, phone->disk, start) &&
			!memcmp(before + end, phone->disk + end, TINY_DISK_SIZE - end),
		"a table", "changed");
	for (size_t i = 0; i < TINY_PARTITIONS; i++)
		check_partition(phone, i, before, line);
}

static void run_command(struct tiny_phone *phone)
{
	struct tiny_trouble trouble = { chance(35)
						? 1 + random_below(&world.random, TROUBLE_KINDS - 1)
						: 0 };
	off_t log_start = lseek(world.log_fd, 0, SEEK_END);
	uint8_t before[TINY_DISK_SIZE];
	char line[256];

	trouble.countdown = 8 + random_below(&world.random, chance(50) ? 25 : 70);
	make_command(line, sizeof(line));
	memcpy(before, phone->disk, sizeof(before));

	int status = tiny_run(phone, line, &trouble, world.log_fd);
	bool changed = memcmp(before, phone->disk, sizeof(before)) != 0;
	const char *output = log_text(log_start);

	world.commands++;
	world.events[ROLLBACK_REFUSED] += status && strstr(output, "lower than the phone's");
	world.events[INTERRUPTED_WRITING] += status && changed && !trouble.countdown;
	require(!changed || !strstr(output, "nothing changed"), "the phone",
		"changed, but is said not to");
	check_phone(phone, before, line);
	check_files(line);
	if (world.backup_owner < 0 && !access("new/manifest.json", F_OK))
		world.backup_owner = phone->unit;
	if (!status && text_after(line, "backup new") && !world.backup_made) {
		world.backup_made = true;
		world.events[BACKUP_MADE]++;
		keep("new/SHA256SUMS", true);
		keep("new/manifest.json", true);
		keep("new/boot.img", true);
		keep("new/modemst1.img", true);
	}
}

/* Between commands a phone takes an update, or loses a partition. */
static void let_time_pass(struct tiny_phone *phone)
{
	int *fuses = world.fuses[phone->unit], highest = MAX(fuses[0], MAX(fuses[1], fuses[2]));
	size_t lost = random_below(&world.random, TINY_PARTITIONS);

	if (chance(15)) {
		for (size_t i = 0; tiny_layout[i].loader; i++) {
			fuses[i] = highest + 1;
			tiny_fill(phone->disk + tiny_layout[i].offset, &tiny_layout[i], phone->unit,
				  fuses[i]);
		}
	} else if (lost && chance(40) && fuses[lost] <= tiny_level(phone->disk, tiny_layout)) {
		/* Never the last image that shows the level: nothing could know of it then. */
		memset(phone->disk + tiny_layout[lost].offset, 0, tiny_layout[lost].size);
	}
}

static void run_sequence(void)
{
	size_t lasting_files = world.file_count;

	world.random = (struct random){ world.seed };
	world.backup_made = false;
	world.backup_owner = -1;
	assert_int_equal(ftruncate(world.log_fd, 0), 0);
	lseek(world.log_fd, 0, SEEK_SET);
	for (struct tiny_phone *phone = world.phones; phone < world.phones + 3; phone++) {
		int level = (int)random_below(&world.random, 3);

		phone->profile = random_below(&world.random, EMMC_PROFILES);
		tiny_fill_disk(phone->disk, phone->unit, level);
		for (size_t i = 0; i < TINY_PARTITIONS; i++)
			world.fuses[phone->unit][i] = tiny_layout[i].loader ? level : 0;
	}
	for (unsigned int steps = 2 + random_below(&world.random, 4); steps; steps--) {
		struct tiny_phone *phone = &world.phones[chance(85) ? 0 : 1 + chance(30)];

		let_time_pass(phone);
		run_command(phone);
	}
	if (world.seed % 50 == 49)
		check_files("");
	forget(lasting_files);
	remove_all("new/*");
	remove_all("salt/*.json");
	remove_all("salt/Primary*");
	remove_all("copy");
}

static void no_sequence_does_harm_that_its_flags_did_not_name(void **state)
{
	assert_int_equal(chdir(scratch_directory()), 0);
	assert_non_null(freopen("/dev/null", "r", stdin));
	world.log_fd = memfd_create("log", 0);
	for (int unit = 0; unit < 3; unit++)
		tiny_phone_open(&world.phones[unit], unit, unit == 2 ? OTHER_MODEL : MODEL);
	make_sources();
	for (world.seed = 0; world.seed < SEQUENCES; world.seed++)
		run_sequence();

	print_message("%u commands; events:", world.commands);
	for (size_t i = 0; i < EVENTS; i++)
		print_message(" %u", world.events[i]);
	print_message("\n");
	/* Commands that all failed early would pass the checks above, and show nothing. */
	for (size_t i = 0; i < EVENTS; i++)
		assert_true(world.events[i] >= 20);
	forget(0);
	for (int unit = 0; unit < 3; unit++)
		tiny_phone_close(&world.phones[unit]);
	close(world.log_fd);
}

UNIT_MAIN(SCRATCH_UNIT(no_sequence_does_harm_that_its_flags_did_not_name))
