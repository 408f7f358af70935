/* Commands for EXEC. The phone splits them at spaces and knows no quoting. */
#pragma once

#include "laf/phone/session.h"

/*
 * Each fills `body` with a request that runs exactly what was given, or returns -E2BIG. Words
 * go through sh only if they must, because restricted firmware has none.
 */
int shell_encode_words(const char *const *words, char body[static LAF_EXEC_MAX]);
int shell_encode_script(const char *script, char body[static LAF_EXEC_MAX]);

/* Whether it reads the kernel's endless log. The phone answers nothing until a command ends. */
bool shell_never_ends(const char *command);

/* Whether it plainly writes to a block device. It catches a pasted recipe, not every way. */
bool shell_writes_disk(const char *command);

/* Both log the cause of a failure. The reply's body is the command's output. */
int shell_run_words(struct laf_session *session, const char *const *words, struct laf_frame *reply);
int shell_run_script(struct laf_session *session, const char *script, struct laf_frame *reply);
