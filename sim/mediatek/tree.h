/* The simulated kernel's dev/ and sys/ as a FUSE file system, which real system calls reach. */
#pragma once

#include "sim/mediatek/kernel.h"

struct sim_mtk_tree {
	struct kernel kernel;
	struct fuse *fuse;
	struct loop_io io;
};

/* Sets up the kernel too, whose `phone` must be set. Logs the cause of a failure. */
int tree_mount(struct sim_mtk_tree *tree, const char *directory);
void tree_unmount(struct sim_mtk_tree *tree);
