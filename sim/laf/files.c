/* Disks, files and their descriptors. */
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "laf/host/image_file.h"
#include "sim/laf/daemon.h"

#define FIRST_DESCRIPTOR 26
#define FAIL_READ_ONLY 0x82000002u
#define FAIL_ERASE 0x80000308u

const struct daemon_file *daemon_find_disk(const struct daemon *daemon, const char *name)
{
	if (daemon->profile->sector_size == 512)
		return strcmp(name, "mmcblk0") ? NULL : daemon->disks;

	const char *letter = text_after(name, "sd");

	if (!letter || *letter < 'a' || *letter >= 'a' + (int)daemon->disk_count || letter[1])
		return NULL;
	return &daemon->disks[*letter - 'a'];
}

/* The path below the phone's root, or one that does not exist if it would lead out of it. */
static const char *confine(const char *path)
{
	return strstr(path, "..") ? "" : path + strspn(path, "/");
}

int daemon_open_file(const struct daemon *daemon, const char *path, uint64_t *size)
{
	autoclose int fd = openat(daemon->root_fd, confine(path),
				  O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
	struct stat status;

	if (fd < 0 || fstat(fd, &status) < 0 || !S_ISREG(status.st_mode))
		return -ENOENT;
	*size = (uint64_t)status.st_size;
	return take_fd(&fd);
}

static void close_file(struct daemon_file *file)
{
	if (file->open && !file->is_disk)
		close(file->fd);
	file->open = false;
}

static struct daemon_file *find_file(const struct sim_laf_call *call)
{
	uint32_t index = call->request->args[0] - FIRST_DESCRIPTOR;

	return index < DAEMON_DESCRIPTORS_MAX && call->daemon->files[index].open
		       ? &call->daemon->files[index]
		       : NULL;
}

uint32_t handle_open(struct sim_laf_call *call)
{
	struct daemon *daemon = call->daemon;
	const char *path = call_text(call, LAF_OPEN_MAX);
	const uint8_t *body = call->request->body;
	struct daemon_file file = { .open = true };

	if (!path)
		return LAF_FAIL_INVALID_PARAMETER;
	if (fault_strikes(&daemon->faults.fail_open))
		return FAIL_GENERAL;

	const struct daemon_file *disk =
		daemon_find_disk(daemon, text_after(path, "/dev/block/") ?: "");

	if (disk || !*path) {
		file = disk ? *disk : daemon->disks[0];
		file.writable = !*path || (call->request->length >= LAF_OPEN_SIZE &&
					   body[LAF_PATH_MAX] == O_RDWR);
	} else {
		file.fd = daemon_open_file(daemon, path, &file.size);
	}
	if (file.fd < 0)
		return daemon->faults.odd_absence ? FAIL_GENERAL : LAF_FAIL_INVALID_PARAMETER;

	/* Numbers go round, so that clients that were killed do not use them up. */
	size_t index = daemon->next_file++ % DAEMON_DESCRIPTORS_MAX;

	close_file(&daemon->files[index]);
	daemon->files[index] = file;
	call->reply.args[0] = (uint32_t)index + FIRST_DESCRIPTOR;
	return 0;
}

uint32_t handle_close(struct sim_laf_call *call)
{
	struct daemon_file *file = find_file(call);

	if (!file)
		return FAIL_INVALID_HANDLE;
	close_file(file);
	return 0;
}

static uint64_t request_offset(const struct sim_laf_call *call)
{
	return (uint64_t)call->request->args[1] * call->daemon->profile->sector_size;
}

uint32_t handle_read(struct sim_laf_call *call)
{
	struct daemon_file *file = find_file(call);
	uint32_t length = call->request->args[2], whence = call->request->args[3] & 3;

	if (!file)
		return FAIL_INVALID_HANDLE;

	const uint64_t offsets[] = { request_offset(call), file->position,
				     file->size + request_offset(call), request_offset(call) };
	uint64_t offset = offsets[whence];

	if (length > LAF_READ_MAX || offset + length > file->size)
		return DAEMON_HANG;
	if (fault_strikes(&call->daemon->faults.short_read))
		length /= 2;
	file->position = offset + length;
	call->reply.args[3] = whence;
	return local_read(file->fd, offset, writer_reserve(&call->body, length), length)
		       ? FAIL_GENERAL
		       : 0;
}

static bool apply_erases(struct daemon *daemon)
{
	bool applied = true;

	while (daemon->erase_count) {
		const struct daemon_erase *erase = &daemon->erases[--daemon->erase_count];

		if (fallocate(erase->fd, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE,
			      (off_t)erase->offset, (off_t)erase->length) < 0) {
			log_error("cannot punch a hole into the disk image: %s", strerror(errno));
			applied = false;
		}
	}
	return applied;
}

static uint32_t check_change(const struct sim_laf_call *call, const struct daemon_file *file,
			     uint64_t length)
{
	const struct sim_laf_faults *faults = &call->daemon->faults;
	uint64_t offset = request_offset(call);

	if (!file)
		return FAIL_INVALID_HANDLE;
	if (!file->writable)
		return FAIL_READ_ONLY;
	if (offset < (uint64_t)faults->protect_to &&
	    offset + length > (uint64_t)faults->protect_from)
		return LAF_FAIL_WRITE_PROTECTED;
	return offset + length > file->size ? LAF_FAIL_INVALID_PARAMETER : 0;
}

static bool is_hole(int fd, uint64_t offset, size_t length)
{
	off_t data = lseek(fd, (off_t)offset, SEEK_DATA);

	return data < 0 ? errno == ENXIO : (uint64_t)data >= offset + length;
}

uint32_t handle_write(struct sim_laf_call *call)
{
	struct daemon *daemon = call->daemon;
	struct daemon_file *file = find_file(call);
	uint64_t offset = request_offset(call);
	size_t length = call->request->length;
	uint32_t failure = check_change(call, file, length);

	daemon->writes++;
	call->reply.args[1] = (uint32_t)offset;
	if (failure || daemon->profile->restricted || fault_strikes(&daemon->faults.drop_write))
		return failure;
	file->write_begun |= call->request->args[2] == LAF_WRITE_BEGIN;
	if (daemon->profile->needs_write_begin && !file->write_begun)
		return 0;
	/* An erase that has not shown yet came first, and must not undo this write. */
	apply_erases(daemon);
	/* A sparse image stays sparse. */
	if (local_is_zero(call->request->body, length) && is_hole(file->fd, offset, length))
		return 0;
	return pwrite(file->fd, call->request->body, length, (off_t)offset) == (ssize_t)length
		       ? 0
		       : FAIL_GENERAL;
}

uint32_t handle_erase(struct sim_laf_call *call)
{
	struct daemon *daemon = call->daemon;
	const struct daemon_file *file = find_file(call);
	uint64_t length = (uint64_t)call->request->args[2] * daemon->profile->sector_size;
	uint32_t failure = check_change(call, file, length);

	daemon->erasures++;
	if (failure || !length)
		return failure;
	daemon->erases[daemon->erase_count++] =
		(struct daemon_erase){ file->fd, request_offset(call), length };
	if (daemon->faults.late_erase && daemon->erase_count < DAEMON_ERASES_MAX)
		return 0;
	return apply_erases(daemon) ? 0 : FAIL_ERASE;
}

uint32_t handle_unlink(struct sim_laf_call *call)
{
	const char *path = call_text(call, LAF_PATH_MAX);

	return path && !unlinkat(call->daemon->root_fd, confine(path), 0)
		       ? 0
		       : LAF_FAIL_INVALID_PARAMETER;
}

void daemon_reboot(struct daemon *daemon)
{
	for (size_t i = 0; i < ARRAY_SIZE(daemon->files); i++)
		close_file(&daemon->files[i]);
	apply_erases(daemon);
	daemon->next_file = 0;
	daemon->kilo_mode = 0;
	daemon->hung = false;
}
