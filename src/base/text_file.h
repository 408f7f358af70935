/*
 * Lines of a text file as people save it: UTF-8 or UTF-16, with or without a byte-order mark,
 * ended by LF, CRLF or CR. Lines come out as UTF-8; bytes of a legacy code page pass unchanged.
 */
#pragma once

#include <sys/types.h>

#include "base/macro.h"

struct text_file;

/* Like read(2), with a negative errno. */
typedef ssize_t (*text_file_read_fn)(void *source, void *buffer, size_t size);

/* "-" is standard input. Lines over `line_limit` bytes are refused. 0 or a negative errno. */
int text_file_open(const char *path, size_t line_limit, struct text_file **file);

/* Over another source of bytes, such as a decompressor, which stays the caller's. NULL: no memory.
 */
struct text_file *text_file_new(text_file_read_fn read, void *source, size_t line_limit);

void text_file_close(struct text_file *file);

/*
 * 1 and the line without its end, which the caller may change until the next call; 0 at the end;
 * -EMSGSIZE for a line past the limit, -EILSEQ for a NUL, or the source's error.
 */
int text_file_read_line(struct text_file *file, char **line);

/* Of the line last read or refused, from 1. */
unsigned long text_file_line_number(const struct text_file *file);

/* The cause of an error of text_file_read_line, for a message. */
const char *text_file_strerror(int error);
