/* The simulated hf_manager as a file that real system calls reach. There is one at most. */
#pragma once

#include "sim/mediatek/phone.h"

/*
 * With a root, makes ROOT/proc/hf_manager and mounts on ROOT/dev/hf_manager with FUSE. Without,
 * makes the character device /dev/hf_manager with CUSE. Logs the cause of a failure.
 */
int hf_sim_node_open(struct mtk_sim_phone *phone, const char *root);
void hf_sim_node_close(void);
