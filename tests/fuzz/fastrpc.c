/* The input is calls: a byte each for the handle and the request's length, the scalars, the
 * request. */
#include "tests/fuzz/fuzz.h"

#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/bytes.h"
#include "base/file.h"
#include "base/log.h"
#include "base/text.h"
#include "fastrpc/server.h"

#define VENDOR_TEXT "calibration"

static char directory[32];

/* Waiting for the disk would take most of the time. */
int fsync(int fd)
{
	return 0;
}

static const char *inside(const char *name, char path[static PATH_MAX])
{
	text_format(path, PATH_MAX, "%s/%s", directory, name);
	return path;
}

/* Whatever the DSP did, it made nothing outside its overlay, and the vendor's file is as it was. */
static int check_and_remove(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
	const char *name = path + strlen(directory);
	char text[32];

	if (kind != FTW_DP && !text_after(name, "/state/overlay.v1/persist/sensors/")) {
		fuzz_check(!strcmp(name, "/root/sensors/registry/group"));
		fuzz_check(file_read_text(AT_FDCWD, path, text, sizeof(text)) >= 0);
		fuzz_check(!strcmp(text, VENDOR_TEXT));
	}
	return remove(path);
}

static void make_calls(struct fastrpc_server *server, struct reader in)
{
	while (reader_left(&in)) {
		uint8_t handle = reader_u8(&in), length = reader_u8(&in);
		uint32_t scalars = reader_le32(&in);
		struct reader request = reader_slice(&in, length);
		struct fastrpc_reply reply =
			fastrpc_server_call(server, handle, scalars, request.at, request.left);

		fuzz_check(!reply.result || !reply.length);
		free(reply.bytes);
	}
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char root[PATH_MAX], path[PATH_MAX];
	struct tree *tree;

	log_set_level(LOG_LEVEL_ERROR);
	text_copy(directory, sizeof(directory), "/tmp/handset-XXXXXX");
	fuzz_check(mkdtemp(directory));
	fuzz_check(!directory_create(inside("root/sensors/registry", path), 0700));
	fuzz_check(!file_replace(inside("root/sensors/registry/group", path), VENDOR_TEXT,
				 strlen(VENDOR_TEXT), 0600));
	fuzz_check(!tree_new(inside("root", root), inside("state", path), directory, &tree));

	struct fastrpc_server *server = fastrpc_server_new(tree);

	make_calls(server, reader_from(data, size));
	fastrpc_server_free(server);
	tree_free(tree);
	fuzz_check(!access(inside("root/sensors/registry/group", path), F_OK));
	fuzz_check(!nftw(directory, check_and_remove, 16, FTW_DEPTH | FTW_PHYS));
	return 0;
}
