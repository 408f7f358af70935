#include "fastrpc/tree.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "base/cleanup.h"
#include "base/file.h"
#include "base/log.h"
#include "base/text.h"
#include "fastrpc/generate.h"
#include "fastrpc/overlay.h"
#include "fastrpc/vendor.h"

#define EXPLAINED_MAX 64

struct tree {
	struct root_layout layout;
	struct overlay overlay;
	struct json_object *generated; /* texts by their usual path under the root */
	struct json_object *explained; /* a set of paths */
};

int tree_new(const char *root, const char *state_directory, const char *system_root,
	     struct tree **tree)
{
	struct tree *made = calloc(1, sizeof(*made));
	struct stat status;

	if (!made)
		return log_fail(-ENOMEM, "out of memory");

	int error = !realpath(root, made->layout.root) || stat(made->layout.root, &status) < 0
			    ? -errno
		    : S_ISDIR(status.st_mode) ? 0
					      : -ENOTDIR;

	made->overlay.lock_fd = -1;
	if (error)
		log_error("cannot serve %s: %s\n"
			  "Give the directory that holds sensors/config, with --root.",
			  root, strerror(-error));
	error = error ?: overlay_open(&made->overlay, state_directory);
	if (!error)
		layout_read(&made->layout);
	if (!error && (!(made->generated = generate_missing(&made->layout, system_root)) ||
		       !(made->explained = json_object_new_object())))
		error = log_fail(-ENOMEM, "out of memory");
	if (error)
		tree_free(made);
	else
		*tree = made;
	return error;
}

void tree_free(struct tree *tree)
{
	if (!tree)
		return;
	overlay_close(&tree->overlay);
	layout_free(&tree->layout);
	json_object_put(tree->generated);
	json_object_put(tree->explained);
	free(tree);
}

int tree_resolve(const struct tree *tree, const char *name, const char *variable,
		 const char *domain, struct place *place)
{
	return layout_resolve(&tree->layout, name, variable, domain, place);
}

int memory_file(const void *data, size_t length)
{
	autoclose int fd = memfd_create("dsp-file", MFD_CLOEXEC);

	return fd < 0 ? -errno : fd_write_all(fd, data, length) ?: take_fd(&fd);
}

/* Takes the descriptor, or passes its error on. */
static int node_from(int fd, struct fastrpc_node *node)
{
	autoclose int held = fd;
	struct stat status;

	*node = (struct fastrpc_node){ .fd = -1 };
	if (fd < 0)
		return fd;
	if (fstat(fd, &status) < 0)
		return -errno;
	node->modified = status.st_mtim;
	if (!S_ISDIR(status.st_mode)) {
		node->fd = take_fd(&held);
		node->size = (uint64_t)status.st_size;
	}
	return 0;
}

static int node_from_text(const char *text, size_t length, struct timespec modified,
			  struct fastrpc_node *node)
{
	*node = (struct fastrpc_node){ memory_file(text, length), length, modified };
	return MIN(node->fd, 0);
}

/* What turns out to be no text is served as it is. */
static int convert_text(struct fastrpc_node *node)
{
	autofree char *text = NULL;
	ssize_t length = vendor_read_text(node->fd, &text);

	if (length < 0)
		return 0;
	close(node->fd);
	return node_from_text(text, (size_t)length, node->modified, node);
}

/* The DSP may compare times with those of its last boot, so what has none gets a constant. */
static int open_below_overlay(struct tree *tree, const struct place *place,
			      struct fastrpc_node *node)
{
	struct layout_candidate file;
	int error = node_from(layout_open(&tree->layout, place, &file), node);
	const char *text = json_object_get_string(
		json_object_object_get(tree->generated, *place->local ? place->local : file.local));

	if (!error && node->fd >= 0 && file.is_text)
		return convert_text(node);
	if (error != -ENOENT)
		return error;
	if (text)
		return node_from_text(text, strlen(text), (struct timespec){ 0 }, node);
	*node = (struct fastrpc_node){ .fd = -1 };
	return place->is_directory ? 0 : -ENOENT;
}

int tree_open(struct tree *tree, const struct place *place, struct fastrpc_node *node)
{
	int fd = place->writable ? overlay_read(&tree->overlay, place->path) : -ENOENT;

	if (fd == -ENOENT)
		return open_below_overlay(tree, place, node);
	return fd == -ELOOP || fd == -ENOTDIR ? -ENOENT : node_from(fd, node);
}

bool tree_lacks(int error)
{
	return error == -ENOENT || error == -ELOOP || error == -ENAMETOOLONG;
}

enum kind {
	KIND_NONE,
	KIND_FILE,
	KIND_DIRECTORY
};

/* A kind, or a negative errno if there is no telling. */
static int kind_by(int (*open_node)(struct tree *, const struct place *, struct fastrpc_node *),
		   struct tree *tree, const struct place *place)
{
	struct fastrpc_node node;
	int error = open_node(tree, place, &node);

	if (error)
		return tree_lacks(error) ? KIND_NONE : error;
	if (node.fd < 0)
		return KIND_DIRECTORY;
	close(node.fd);
	return KIND_FILE;
}

void tree_explain(struct tree *tree, const char *name, const struct place *place, int error)
{
	static struct log_limit limit;

	/* These pass, and are no fault of the path's. */
	if (error == -EMFILE || error == -ENFILE || error == -ENOMEM) {
		log_limited("cannot open %.512s for the DSP: %s", name, strerror(-error));
		return;
	}
	if (json_object_object_get_ex(tree->explained, place->path, NULL))
		return;
	if (json_object_object_length(tree->explained) < EXPLAINED_MAX)
		json_object_object_add(tree->explained, place->path, NULL);
	else if (!log_limit_allows(&limit))
		return;

	struct layout_candidate file;
	autoclose int fd = layout_open(&tree->layout, place, &file);

	if (error == -EROFS)
		log_warning("refused the DSP to write %.512s: it may write below /persist/sensors",
			    name);
	else if (place->writable && !*place->local && (fd >= 0 || fd == -ENOENT))
		log_info("the DSP asks for %.512s, which is %s%s here: %s\n"
			 "That is usual: it makes such files itself when it needs them.",
			 name, tree->overlay.directory, place->path, strerror(-error));
	else
		log_write(
			place->writable && error == -ENOENT ? LOG_LEVEL_INFO : LOG_LEVEL_WARNING,
			"the DSP asks for %.512s, which is %s/%s here: %s\n%s", name,
			tree->layout.root, file.local, strerror(-error),
			error == -ENOENT
				? "If sensors are missing, copy it there from the phone's Android."
				: "Check that it is a file that this user may read.");
}

static void gather_names(struct tree *tree, const struct place *place, struct listing *listing)
{
	for (size_t n = 0; place_fixed_path(n); n++)
		listing_add(listing, path_below(place_fixed_path(n), place->path) ?: "");
	if (place->writable)
		listing_add_directory(listing, overlay_read(&tree->overlay, place->path));
	layout_list(&tree->layout, place, listing);
	if (!*place->local)
		return;
	json_object_object_foreach(tree->generated, local, text)
		listing_add(listing, text ? path_below(local, place->local) ?: "" : "");
}

int tree_list(struct tree *tree, const struct place *place, const char *domain,
	      struct listing *listing)
{
	struct listing candidates = { 0 };
	char path[2 * PLACE_PATH_SIZE];
	struct place child;
	struct fastrpc_node node;
	int error = tree_open(tree, place, &node);

	*listing = (struct listing){ 0 };
	if (error)
		return error;
	if (node.fd >= 0) {
		close(node.fd);
		return -ENOTDIR;
	}
	gather_names(tree, place, &candidates);
	listing->error = listing_finish(&candidates);
	for (size_t i = 0; i < candidates.count; i++) {
		text_format(path, sizeof(path), "%s/%s", place->path, candidates.names[i]);
		/* What cannot be opened is listed, so that the DSP's attempt gets it explained. */
		if (!place_resolve(path, NULL, domain, &child) &&
		    kind_by(tree_open, tree, &child) != KIND_NONE)
			listing_add(listing, candidates.names[i]);
	}
	listing_free(&candidates);
	error = listing->error;
	if (error)
		listing_free(listing);
	return error;
}

int tree_check_writable(struct tree *tree, const struct place *place)
{
	char path[PLACE_PATH_SIZE + sizeof("/..")];
	struct place parent;
	int kind = kind_by(tree_open, tree, place);

	if (kind == KIND_DIRECTORY)
		return -EISDIR;
	if (!place->writable)
		return -EROFS;
	if (kind < 0)
		return kind;
	text_format(path, sizeof(path), "%s/..", place->path);
	kind = place_resolve(path, NULL, "", &parent) ?: kind_by(tree_open, tree, &parent);
	if (kind < 0)
		return kind;
	return kind == KIND_DIRECTORY ? 0 : -ENOENT;
}

int tree_write(struct tree *tree, const struct place *place, int fd)
{
	off_t size = lseek(fd, 0, SEEK_END);
	int error = size < 0 ? -errno : tree_check_writable(tree, place);

	if (error && error != -EROFS)
		log_limited("cannot write %s for the DSP: %s", place->path, strerror(-error));
	if (error || size > OVERLAY_FILE_MAX)
		return error ?: -EFBIG;

	autofree uint8_t *data = malloc((size_t)size + 1);

	if (!data)
		return -ENOMEM;
	if (pread(fd, data, (size_t)size, 0) != size)
		return -EIO;
	return overlay_write(&tree->overlay, place->path, data, (size_t)size);
}

int tree_make_directory(struct tree *tree, const struct place *place)
{
	int kind = kind_by(tree_open, tree, place);

	if (kind < 0)
		return kind;
	/* The DSP cannot tell "it exists" from other failures, and has what it wanted. */
	if (kind != KIND_NONE)
		return kind == KIND_DIRECTORY ? 0 : -EEXIST;
	return tree_check_writable(tree, place)
		       ?: overlay_make_directory(&tree->overlay, place->path);
}

static int check_empty(struct tree *tree, const struct place *place)
{
	struct listing listing;
	int error = tree_list(tree, place, "", &listing) ?: listing.count ? -ENOTEMPTY : 0;

	listing_free(&listing);
	return error;
}

int tree_remove(struct tree *tree, const struct place *place, bool directory)
{
	int kind = kind_by(tree_open, tree, place);
	int below = kind_by(open_below_overlay, tree, place);

	if (kind < 0 || below < 0)
		return MIN(kind, below);
	if (kind == KIND_NONE)
		return -ENOENT;
	if (!place->writable || below == KIND_DIRECTORY)
		return -EROFS;
	if (directory != (kind == KIND_DIRECTORY))
		return directory ? -ENOTDIR : -EISDIR;
	return (directory ? check_empty(tree, place) : 0)
		       ?: overlay_remove(&tree->overlay, place->path, below == KIND_FILE);
}
