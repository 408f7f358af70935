/* Whole files and whole buffers. Errors are negative errno values; nothing here logs. */
#pragma once

#include <sys/types.h>

#include "base/macro.h"

/* Both go on after a signal or a short transfer. Reading stops short only at the end of the file.
 */
ssize_t fd_read_all(int fd, void *buffer, size_t size);
int fd_write_all(int fd, const void *data, size_t length);

/* A small file, such as a sysfs attribute, as text without trailing white space. -EFBIG if larger.
 */
int file_read_text(int directory_fd, const char *path, char *out, size_t size);

/* One write to a file that exists, as sysfs wants it. */
int file_write_text(int directory_fd, const char *path, const char *text);

/*
 * Replaces a file so that a crash or a full disk leaves the old or the new content whole. It goes
 * through PATH.new, which the next attempt reuses: crashes leave no growing litter.
 */
int file_replace(const char *path, const void *data, size_t length, mode_t mode);

/* Makes the directory entry of `path` survive a power cut. */
int file_sync_parent(const char *path);

/* Creates a directory and its missing parents. */
int directory_create(const char *path, mode_t mode);
