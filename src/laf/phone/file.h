/* Files and disks on the phone. Nothing here logs; see laf_explain. */
#pragma once

#include "laf/phone/session.h"

/* With its header, a transfer must fit the 16 KiB buffer of older phones. */
#define REMOTE_CHUNK_MAX 15872

#define EMMC_SECTOR 512
#define UFS_SECTOR 4096

struct remote {
	struct laf_session *session; /* NULL while closed */
	uint32_t descriptor;
	uint32_t sector_size;  /* the unit of offsets on the wire */
	uint64_t size;	       /* requests past it are refused, since they hang the phone */
	bool announces_writes; /* the first WRTE after each OPEN carries LAF_WRITE_BEGIN */
	bool written;	       /* since it was opened */
};

/* The empty path is the first disk, always writable. The caller sets the two sizes. */
int remote_open(struct remote *file, struct laf_session *session, const char *path, bool writable);
int remote_close(struct remote *file);

/* Opens for reading. -ENOENT if there is no such disk, and -ENXIO if one is there but fails. */
int remote_open_if_present(struct remote *file, struct laf_session *session, const char *path);

/* Sets the sector size by the kind of storage that the phone has. */
int remote_infer_sector_size(struct remote *file);

/* The most that one read or write takes: whole sectors. */
size_t remote_chunk_size(const struct remote *file);

/* Offsets are in bytes and begin a sector. What is read lasts until the next request. */
int remote_read(struct remote *file, uint64_t offset, size_t length, const uint8_t **data);
int remote_write(struct remote *file, uint64_t offset, const void *data, size_t length);
int remote_erase(struct remote *file, uint64_t offset, uint64_t length);
