/* The simulated download daemon. It gets whole requests, and knows nothing of the link. */
#pragma once

#include "base/bytes.h"
#include "laf/codec/frame.h"
#include "sim/laf/faults.h"
#include "sim/random.h"

#define DAEMON_DISKS_MAX 8
#define DAEMON_DESCRIPTORS_MAX 256
#define DAEMON_ERASES_MAX 64

/* Handlers return 0, a FAIL code, or this. */
#define DAEMON_HANG 1u
#define FAIL_INVALID_HANDLE 0x80000002u
#define FAIL_GENERAL 0x80000000u

struct sim_laf_profile {
	const char *model;
	uint32_t version, minimum_version; /* in the reply to HELO */
	uint32_t sector_size;
	enum {
		KILO_NEVER,
		KILO_ONCE,
		KILO_EACH_TIME
	} kilo;
	bool restricted;	/* no shell, few programs, and writes are dropped */
	bool needs_write_begin; /* writes are dropped until one has LAF_WRITE_BEGIN */
};

struct daemon_file {
	int fd;
	uint64_t size, position;
	bool open, writable, write_begun;
	bool is_disk; /* `fd` is then shared with the entry in `disks` */
};

struct daemon_erase {
	int fd;
	uint64_t offset, length;
};

struct daemon {
	const struct sim_laf_profile *profile;
	const char *model, *firmware, *serial, *imei;
	uint32_t battery_percent;
	int root_fd; /* of the phone's files, or -1 */
	struct daemon_file disks[DAEMON_DISKS_MAX], files[DAEMON_DESCRIPTORS_MAX];
	size_t disk_count, next_file;
	struct daemon_erase erases[DAEMON_ERASES_MAX];
	size_t erase_count;

	struct sim_laf_faults faults;
	struct random random;
	uint32_t offered_version, challenge, kilo_mode;
	bool hung;
	uint64_t requests, writes, erasures, hangs;
};

/* One request, and its reply in the making. */
struct sim_laf_call {
	struct daemon *daemon;
	const struct laf_frame *request;
	struct laf_frame reply; /* starts with the request's command and arguments */
	struct writer body;
};

#define DAEMON_PROFILE_NAMES "open|kilo|android6|restricted|ufs|v8"

/* In the order of those names. */
extern const struct sim_laf_profile daemon_profiles[];

/* Appends the reply, if there is one. `out` has room for the longest. */
void daemon_answer(struct daemon *daemon, const uint8_t *frame, size_t length, struct writer *out);
void daemon_answer_hdlc(struct daemon *daemon, const uint8_t *packet, size_t length,
			struct writer *out);

/* Closes every descriptor, forgets KILO, ends a hang and lets late erases show. */
void daemon_reboot(struct daemon *daemon);

uint32_t handle_open(struct sim_laf_call *call);
uint32_t handle_close(struct sim_laf_call *call);
uint32_t handle_read(struct sim_laf_call *call);
uint32_t handle_write(struct sim_laf_call *call);
uint32_t handle_erase(struct sim_laf_call *call);
uint32_t handle_unlink(struct sim_laf_call *call);
uint32_t handle_exec(struct sim_laf_call *call);
uint32_t handle_info(struct sim_laf_call *call);

/* The request's body as a string of at most `limit` bytes with its NUL, or NULL. */
const char *call_text(const struct sim_laf_call *call, size_t limit);

/* The disk that is called `name` under /dev/block, or NULL. */
const struct daemon_file *daemon_find_disk(const struct daemon *daemon, const char *name);

/* Opens one of the phone's regular files, and measures it. Negative if there is none. */
int daemon_open_file(const struct daemon *daemon, const char *path, uint64_t *size);
