#include "fastrpc/listing.h"

#include <dirent.h>
#include <errno.h>
#include <string.h>

#include "base/cleanup.h"

void listing_add(struct listing *listing, const char *path)
{
	size_t length = strcspn(path, "/"), count = listing->count;
	char **names = listing->names;

	if (!length || listing->error)
		return;
	if (!(count & (count - 1)))
		names = count < LISTING_NAMES_MAX
				? realloc(names, MAX(2 * count, 1) * sizeof(*names))
				: NULL;
	listing->names = names ?: listing->names;
	if (names && (names[count] = strndup(path, length)))
		listing->count++;
	else
		listing->error = -ENOMEM;
}

void listing_add_directory(struct listing *listing, int fd)
{
	DIR *directory = fd < 0 ? NULL : fdopendir(fd);

	if (!directory) {
		int error = fd < 0 ? fd : -errno;

		if (error != -ENOENT && error != -ENOTDIR && error != -ELOOP)
			listing->error = listing->error ?: error;
		close_fd(&fd);
		return;
	}
	for (const struct dirent *entry; !listing->error && (entry = readdir(directory));)
		if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0)
			listing_add(listing, entry->d_name);
	closedir(directory);
}

static int compare_names(const void *a, const void *b)
{
	return strcmp(*(char *const *)a, *(char *const *)b);
}

int listing_finish(struct listing *listing)
{
	char **names = listing->names;
	size_t kept = 0;

	if (listing->count)
		qsort(names, listing->count, sizeof(*names), compare_names);
	for (size_t i = 0; i < listing->count; i++) {
		if (kept && !strcmp(names[kept - 1], names[i]))
			free(names[i]);
		else
			names[kept++] = names[i];
	}
	listing->count = kept;
	return listing->error;
}

void listing_free(struct listing *listing)
{
	for (size_t i = 0; i < listing->count; i++)
		free(listing->names[i]);
	free(listing->names);
	*listing = (struct listing){ 0 };
}
