#include "sensors/drivers/smgr/registry_file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>

#include "base/cleanup.h"
#include "base/file.h"
#include "base/machine.h"
#include "base/text.h"

#define FIRMWARE_NAME "/qcom/sensors/sns.reg"
/* Older firmware may know fewer groups. A file that ends before this one's slot is damaged. */
#define SLOTS_NEEDED 32

/* By slot. */
/* clang-format off */
static const struct group {
	uint16_t number, length;
} groups[SMGR_SLOTS] = {
	{ 0, 24 }, { 1040, 128 }, { 2000, 16 }, { 2001, 12 },
	{ 2002, 24 }, { 2500, 21 }, { 2600, 234 }, { 2610, 24 },
	{ 10, 24 }, { 50, 5 }, { 1000, 3 }, { 1001, 3 },
	{ 1010, 3 }, { 1020, 3 }, { 2620, 36 }, { 2630, 24 },
	{ 2640, 10 }, { 2050, 12 }, { 2650, 172 }, { 0, 0 },
	{ 2660, 5 }, { 2670, 16 }, { 2680, 13 }, { 2690, 256 },
	{ 2692, 256 }, { 2693, 256 }, { 2694, 256 }, { 2695, 256 },
	{ 2696, 256 }, { 2700, 224 }, { 2701, 224 }, { 2800, 34 },
	{ 2900, 4 }, { 2910, 4 }, { 2920, 4 }, { 2930, 4 },
	{ 2940, 36 }, { 2950, 8 }, { 2691, 256 }, { 2698, 256 },
	{ 2960, 4 }, { 2970, 143 }, { 2980, 58 }, { 2971, 22 },
	{ 2990, 32 }, { 2699, 256 }, { 3000, 256 }, { 2697, 256 },
	{ 20, 58 }, { 3010, 256 }, { 1050, 256 }, { 1090, 256 },
	{ 1091, 256 }, { 3020, 256 }, { 1080, 128 }, { 1081, 128 },
	{ 1110, 3 }, { 3050, 256 }, { 3040, 20 }, { 3060, 256 },
	{ 3070, 12 }, { 1120, 24 }, { 1130, 24 }, { 3080, 90 },
	{ 1140, 24 }, { 1030, 24 },
	{ 3300, 14 }, { 3301, 14 }, { 3302, 14 }, { 3303, 14 }, { 3304, 14 }, { 3305, 14 },
	{ 3306, 14 }, { 3307, 14 }, { 3308, 14 }, { 3309, 14 }, { 3310, 14 }, { 3311, 14 },
	{ 3312, 14 }, { 3313, 14 }, { 3314, 14 }, { 3315, 14 }, { 3316, 14 }, { 3317, 14 },
	{ 3318, 14 }, { 3319, 14 }, { 3320, 14 }, { 3321, 14 }, { 3322, 14 }, { 3323, 14 },
	{ 3324, 14 }, { 3325, 14 }, { 3326, 14 }, { 3327, 14 }, { 3328, 14 }, { 3329, 14 },
	{ 3090, 20 }, { 3400, 28 },
};
/* clang-format on */

/* Each is tried with the machine's name behind it, and then as it stands. */
static const char *const places[] = {
	"/lib/firmware/updates" FIRMWARE_NAME,
	"/lib/firmware" FIRMWARE_NAME,
	"/lib/firmware/postmarketos" FIRMWARE_NAME,
	"/run/msm-firmware-loader/target" FIRMWARE_NAME,
	"/lib/firmware/msm-firmware-loader/target" FIRMWARE_NAME,
	"/run/handset-sensord-registry/sns.reg", /* that unit's copy of one that is closed to us */
	"/mnt/vendor/persist/sensors/sns.reg",
	"/mnt/persist/sensors/sns.reg",
	"/persist/sensors/sns.reg",
	"/efs/FactoryApp/sensors/sns.reg",
};

bool smgr_group_find(uint16_t group, size_t *offset, size_t *length)
{
	for (size_t slot = 0; slot < SMGR_SLOTS; slot++) {
		if (smgr_group_in_slot(slot) == group) {
			*offset = slot * SMGR_GROUP_MAX;
			*length = groups[slot].length;
			return true;
		}
	}
	return false;
}

int smgr_group_in_slot(size_t slot)
{
	return slot < SMGR_SLOTS && groups[slot].length ? groups[slot].number : -1;
}

static size_t end_of_slots(size_t count)
{
	return (count - 1) * SMGR_GROUP_MAX + groups[count - 1].length;
}

static ssize_t read_bytes(const char *path, uint8_t *bytes, size_t size)
{
	autoclose int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	struct stat status;

	if (fd < 0 || fstat(fd, &status) < 0)
		return errno == ENOTDIR ? -ENOENT : -errno;
	if (!S_ISREG(status.st_mode))
		return S_ISDIR(status.st_mode) ? -EISDIR : -EINVAL;
	memset(bytes, 0, size);
	return fd_read_all(fd, bytes, size);
}

static int read_file(struct smgr_registry_file *file, const char *path)
{
	ssize_t length = read_bytes(path, file->bytes, sizeof(file->bytes));

	text_copy(file->path, sizeof(file->path), path);
	file->length = (size_t)MAX(length, 0);
	*file->fault = '\0';
	if (length == -ENOENT)
		text_format(file->fault, sizeof(file->fault), "%s is missing", path);
	else if (length < 0)
		text_format(file->fault, sizeof(file->fault), "%s cannot be read: %s", path,
			    length == -EINVAL ? "it is no regular file" : strerror((int)-length));
	else if (file->length < end_of_slots(SMGR_SLOTS))
		text_format(file->fault, sizeof(file->fault),
			    "%s is too short: it has %zu bytes, and the known groups take %zu",
			    path, file->length, end_of_slots(SMGR_SLOTS));
	if (length < 0)
		return (int)length;
	return file->length < end_of_slots(SLOTS_NEEDED) ? -ENODATA : 0;
}

int smgr_registry_load(struct smgr_registry_file *file, const char *system_root,
		       const char *chosen_path)
{
	char machine[MACHINE_PROPERTY_SIZE], path[PATH_MAX], faulty[PATH_MAX] = "";

	if (chosen_path)
		return read_file(file, chosen_path);
	machine_read_property(system_root, "compatible", machine);
	for (size_t i = 0; i < ARRAY_SIZE(places); i++) {
		for (int named = *machine && !strchr(machine, '/'); named >= 0; named--) {
			text_format(path, sizeof(path), "%s%s%s%s", system_root, places[i],
				    named ? "-" : "", named ? machine : "");

			int error = read_file(file, path);

			if (!error)
				return 0;
			/* Of a directory that is closed to us, the plain name tells more. */
			if (error != -ENOENT && !*faulty &&
			    (error != -EACCES || !named || !access(path, F_OK)))
				text_copy(faulty, sizeof(faulty), path);
		}
	}
	if (!*faulty)
		text_format(faulty, sizeof(faulty), "%s/lib/firmware" FIRMWARE_NAME, system_root);
	return read_file(file, faulty);
}
