/* The registry service, from which the DSP reads sns.reg before it announces the manager. */
#pragma once

#include <stdio.h>

#include "base/loop.h"

struct smgr_registry;

/*
 * Serves it on QRTR while nobody else does or, given `manager_socket`, beside that. `file_path`
 * may be NULL, and must outlast the result. NULL: no memory. What else goes wrong is logged.
 */
struct smgr_registry *smgr_registry_open(struct loop *loop, const char *manager_socket,
					 const char *file_path);
void smgr_registry_close(struct smgr_registry *registry);

void smgr_registry_dump(const struct smgr_registry *registry, FILE *out);
