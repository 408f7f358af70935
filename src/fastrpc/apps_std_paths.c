/* The methods of apps_std that work on names and directories. */
#include <errno.h>
#include <sys/stat.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "fastrpc/methods.h"

#define STATUS_SIZE 96
#define ENTRY_NAME_SIZE 255
#define ENTRY_SIZE 264

/* A file may move between the layers, and the DSP has no use for real numbers. Never 0. */
static uint32_t inode_of(const char *name)
{
	uint32_t hash = 0;

	while (*name)
		hash = hash * 31 + (uint8_t)*name++;
	return hash % INT32_MAX + 1;
}

static int exists(struct fastrpc_server *server, struct fastrpc_call *call)
{
	struct place place;
	struct fastrpc_node node;
	int error = server_resolve(server, call->texts[0], NULL, &place)
			    ?: tree_open(server->tree, &place, &node);

	if (!error)
		close_fd(&node.fd);
	writer_u8(&call->results, !error);
	if (!error || tree_lacks(error))
		return 0;
	tree_explain(server->tree, call->texts[0], &place, error);
	return error;
}

static void write_status(struct writer *out, const struct place *place,
			 const struct fastrpc_node *node)
{
	uint32_t mode = node->fd < 0 ? S_IFDIR | 0555 : S_IFREG | 0444;

	writer_zeros(out, 16);
	writer_le64(out, inode_of(strrchr(place->path, '/') + 1));
	writer_le32(out, place->writable ? mode | S_IWUSR : mode);
	writer_le32(out, 1);
	writer_zeros(out, 8);
	writer_le64(out, node->size);

	/* Of access, modification and change: reading must not alter what the DSP may compare. */
	for (int i = 0; i < 3; i++) {
		writer_le64(out, (uint64_t)node->modified.tv_sec);
		writer_le64(out, (uint64_t)node->modified.tv_nsec);
	}
}

static int get_status(struct fastrpc_server *server, struct fastrpc_call *call)
{
	struct place place;
	struct fastrpc_node node;
	int error = server_resolve(server, call->texts[0], NULL, &place);

	if (error)
		return error;
	error = tree_open(server->tree, &place, &node);
	if (error) {
		tree_explain(server->tree, call->texts[0], &place, error);
		return error;
	}
	write_status(&call->results, &place, &node);
	close_fd(&node.fd);
	return 0;
}

/* Given a handle of 0, a free slot. */
static struct open_directory *find_slot(struct fastrpc_server *server, uint64_t handle)
{
	for (size_t i = 0; i < OPEN_DIRECTORIES_MAX; i++)
		if (server->directories[i].handle == handle)
			return &server->directories[i];
	return NULL;
}

static int open_directory(struct fastrpc_server *server, struct fastrpc_call *call)
{
	struct open_directory *directory = find_slot(server, 0);
	struct place place;
	int error = server_resolve(server, call->texts[0], NULL, &place);

	if (error)
		return error;
	if (!directory) {
		log_limited("refused the DSP to open %s: it has %d directories open", place.path,
			    OPEN_DIRECTORIES_MAX);
		return -EMFILE;
	}
	error = tree_list(server->tree, &place, server->domain, &directory->listing);
	if (error) {
		tree_explain(server->tree, call->texts[0], &place, error);
		return error;
	}
	directory->handle = server_next_handle(server);
	writer_le64(&call->results, directory->handle);
	return 0;
}

static int close_directory(struct fastrpc_server *server, struct fastrpc_call *call)
{
	struct open_directory *directory = find_slot(server, call->numbers[0]);

	if (!directory || !directory->handle)
		return -EBADF;
	listing_free(&directory->listing);
	*directory = (struct open_directory){ 0 };
	return 0;
}

static const char *next_name(struct open_directory *directory)
{
	static const char *const dots[] = { ".", ".." };
	size_t index = directory->next;

	if (index == ARRAY_SIZE(dots) + directory->listing.count)
		return NULL;
	directory->next++;
	return index < ARRAY_SIZE(dots) ? dots[index]
					: directory->listing.names[index - ARRAY_SIZE(dots)];
}

static int read_directory(struct fastrpc_server *server, struct fastrpc_call *call)
{
	struct open_directory *directory = find_slot(server, call->numbers[0]);

	if (!directory || !directory->handle)
		return -EBADF;

	const char *name = next_name(directory);

	writer_le32(&call->results, name ? inode_of(name) : 0);
	text_copy((char *)writer_reserve(&call->results, ENTRY_NAME_SIZE + 1), ENTRY_NAME_SIZE,
		  name ?: "");
	writer_le32(&call->results, !name);
	return 0;
}

static int explain_refusal(struct fastrpc_server *server, const char *name,
			   const struct place *place, int error)
{
	if (error == -EROFS)
		tree_explain(server->tree, name, place, error);
	return error;
}

static int make_directory(struct fastrpc_server *server, struct fastrpc_call *call)
{
	struct place place;

	return server_resolve(server, call->texts[0], NULL, &place)
		       ?: explain_refusal(server, call->texts[0], &place,
					  tree_make_directory(server->tree, &place));
}

/* Open files follow their content to its new place or, given NULL, out of the tree. */
static void redirect_files(struct fastrpc_server *server, const struct place *from,
			   const struct place *to)
{
	for (struct open_file *file = server->files; file < server->files + OPEN_FILES_MAX;
	     file++) {
		if (!file->handle || strcmp(file->stream.place.path, from->path) != 0)
			continue;
		if (to)
			file->stream.place = *to;
		else
			file->stream.removed = true;
	}
}

static int remove_named(struct fastrpc_server *server, const char *name, bool directory)
{
	struct place place;
	int error = server_resolve(server, name, NULL, &place)
			    ?: explain_refusal(server, name, &place,
					       tree_remove(server->tree, &place, directory));

	if (!error)
		redirect_files(server, &place, NULL);
	return error;
}

static int remove_file(struct fastrpc_server *server, struct fastrpc_call *call)
{
	return remove_named(server, call->texts[0], false);
}

static int remove_directory(struct fastrpc_server *server, struct fastrpc_call *call)
{
	return remove_named(server, call->texts[0], true);
}

/* A copy and a removal, since the file may be the root's. The target changes in one step. */
static int rename_file(struct fastrpc_server *server, struct fastrpc_call *call)
{
	struct place from, to;
	struct fastrpc_node node;
	int error = server_resolve(server, call->texts[0], NULL, &from)
			    ?: server_resolve(server, call->texts[1], NULL, &to)
			       ?: tree_open(server->tree, &from, &node);

	if (error)
		return error;

	autoclose int fd = node.fd;

	if (fd < 0)
		return -ENOSYS;
	if (!strcmp(from.path, to.path))
		return 0;
	if (!from.writable)
		return explain_refusal(server, call->texts[0], &from, -EROFS);
	error = explain_refusal(server, call->texts[1], &to, tree_write(server->tree, &to, fd));
	if (error)
		return error;
	redirect_files(server, &to, NULL);
	redirect_files(server, &from, &to);
	return tree_remove(server->tree, &from, false);
}

const struct method apps_std_path_methods[] = {
	{ 22, "fileExists", "s", 1, exists },
	{ 24, "fremove", "s", 0, remove_file },
	{ 26, "opendir", "s", 8, open_directory },
	{ 27, "closedir", "q", 0, close_directory },
	{ 28, "readdir", "q", ENTRY_SIZE, read_directory },
	{ 29, "mkdir", "sw", 0, make_directory },
	{ 30, "rmdir", "s", 0, remove_directory },
	{ 31, "stat", "s", STATUS_SIZE, get_status },
	{ 33, "frename", "ss", 0, rename_file },
	{ 0 },
};
