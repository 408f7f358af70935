/*
 * What a device's attributes held before we wrote to them, kept in a file until they are put back.
 * After a kill or a crash, the next start finds it there.
 */
#pragma once

#include "base/macro.h"

struct journal;

/*
 * Each is for the sysfs directory `device`, and gives NULL if it cannot be had or a running service
 * has it. One that was left is given only if it is of this very device and this boot.
 */
struct journal *journal_begin(const char *state_directory, int device);
struct journal *journal_take_over(const char *state_directory, int device);

/* Add before the write, and take that entry back if the write fails. Both take NULL. */
void journal_add(struct journal *journal, const char *name, const char *before);
void journal_take_back(struct journal *journal);

/* The next entry, oldest first, or false. The texts last until the next call. */
bool journal_next(struct journal *journal, const char **name, const char **before);

/* Removes the file. Takes NULL. */
void journal_end(struct journal *journal);
