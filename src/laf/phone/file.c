#include "laf/phone/file.h"

#include <errno.h>

#include "base/bytes.h"

/* What LG's own tool puts behind the path to open a disk for writing. */
static const uint8_t write_mode[LAF_OPEN_SIZE - LAF_PATH_MAX] = {
	0x02, 0x00, 0x02, 0x00, 0xB6, 0x81, 0x00, 0x00, 0x00, 0x00, 0xB6, 0x01,
};

int remote_open(struct remote *file, struct laf_session *session, const char *path, bool writable)
{
	uint8_t body[LAF_OPEN_SIZE] = { 0 };
	size_t length = strlen(path) + 1;
	struct laf_frame request = { LAF_TAG("OPEN"), .length = (uint32_t)length, .body = body },
			 reply;

	if (length > LAF_PATH_MAX)
		return -ENAMETOOLONG;
	memcpy(body, path, length);
	if (writable && *path) {
		memcpy(body + LAF_PATH_MAX, write_mode, sizeof(write_mode));
		request.length = sizeof(body);
	}

	int error = laf_request_retrying(session, &request, &reply);

	if (error)
		return error;
	file->session = session;
	file->descriptor = reply.args[0];
	file->written = false;
	return 0;
}

int remote_close(struct remote *file)
{
	struct laf_session *session = file->session;
	struct laf_frame request = { LAF_TAG("CLSE"), { file->descriptor } }, reply;

	file->session = NULL;
	return session && !laf_session_lost(session) ? laf_request(session, &request, &reply) : 0;
}

int remote_open_if_present(struct remote *file, struct laf_session *session, const char *path)
{
	int error = remote_open(file, session, path, false);
	uint32_t code = laf_session_failure(session);
	struct remote none = { 0 };

	if (error != -EREMOTEIO || code == LAF_FAIL_ACCESS_DENIED)
		return error;
	if (code == LAF_FAIL_INVALID_PARAMETER)
		return -ENOENT;
	/* Firmware may have its own code for a missing file, which this one will show. */
	error = remote_open(&none, session, "/dev/block/none", false);
	if (error == -EREMOTEIO && laf_session_failure(session) == code)
		return -ENOENT;
	remote_close(&none);
	return error && error != -EREMOTEIO ? error : -ENXIO;
}

/* A memory card is mmcblk0 too, but only UFS is sda. */
int remote_infer_sector_size(struct remote *file)
{
	struct remote probe = { 0 };
	int error = remote_open_if_present(&probe, file->session, "/dev/block/sda");

	file->sector_size = error ? EMMC_SECTOR : UFS_SECTOR;
	remote_close(&probe);
	return error == -ENOENT ? 0 : error;
}

size_t remote_chunk_size(const struct remote *file)
{
	return REMOTE_CHUNK_MAX / file->sector_size * file->sector_size;
}

static int address(const struct remote *file, uint64_t offset, uint64_t length,
		   struct laf_frame *request)
{
	if (offset > file->size || length > file->size - offset || offset % file->sector_size ||
	    (offset + length) / file->sector_size > UINT32_MAX)
		return -ERANGE;
	request->args[0] = file->descriptor;
	request->args[1] = (uint32_t)(offset / file->sector_size);
	return 0;
}

int remote_read(struct remote *file, uint64_t offset, size_t length, const uint8_t **data)
{
	struct laf_frame request = { LAF_TAG("READ"), { [2] = (uint32_t)length } }, reply;
	int error = length > REMOTE_CHUNK_MAX ? -ERANGE : address(file, offset, length, &request);

	if (!error)
		error = laf_request_retrying(file->session, &request, &reply);
	if (!error)
		*data = reply.body;
	return error;
}

int remote_write(struct remote *file, uint64_t offset, const void *data, size_t length)
{
	struct laf_frame request = { LAF_TAG("WRTE"), .length = (uint32_t)length, .body = data },
			 reply;
	int error = length > REMOTE_CHUNK_MAX ? -ERANGE : address(file, offset, length, &request);

	if (error)
		return error;
	if (file->announces_writes && !file->written)
		request.args[2] = LAF_WRITE_BEGIN;
	file->written = true;
	error = laf_request_retrying(file->session, &request, &reply);
	/* The phone says where it wrote, in bytes and modulo 2^32. */
	return !error && reply.args[1] != (uint32_t)offset ? -EPROTO : error;
}

int remote_erase(struct remote *file, uint64_t offset, uint64_t length)
{
	struct laf_frame request = { LAF_TAG("ERSE"),
				     { [2] = (uint32_t)(length / file->sector_size) } };
	struct laf_frame reply;
	int error = address(file, offset, length, &request);

	return error ? error : laf_request(file->session, &request, &reply);
}
