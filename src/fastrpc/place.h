/* From the Android paths that the DSP uses to their places in the served tree. No I/O. */
#pragma once

#include "base/macro.h"

#define PLACE_PATH_SIZE 512

/* As the DSP names them. */
#define PATH_SETTINGS "/vendor/etc/sensors/sns_reg_config"
#define PATH_CONFIG "/vendor/etc/sensors/config"
#define PATH_ODM_CONFIG "/odm/etc/sensors/config"
#define PATH_ABOVE_REGISTRY "/persist/sensors/registry"
#define PATH_REGISTRY PATH_ABOVE_REGISTRY "/registry"
#define PATH_SOCINFO "/sys/devices/soc0"

/* Their usual names under the root. layout.c knows the others. */
#define PLACE_SETTINGS "sensors/sns_reg.conf"
#define PLACE_CONFIG "sensors/config"
#define PLACE_REGISTRY "sensors/registry"
#define PLACE_VERSION "sensors/sns_reg_version"
#define PLACE_SOCINFO "socinfo"

struct place {
	char path[PLACE_PATH_SIZE];  /* absolute, without "..", and the same for every alias */
	char local[PLACE_PATH_SIZE]; /* its usual name under the root, or empty if it has none */
	bool writable;
	bool is_text;	   /* the DSP needs LF line ends */
	bool is_directory; /* one that is there even if the root lacks it */
};

/*
 * A relative name is looked for where `variable` says, or among the libraries of `domain`.
 * -ENOENT for an empty name, or -ENAMETOOLONG.
 */
int place_resolve(const char *name, const char *variable, const char *domain, struct place *place);

/* The n-th fixed path of the tree, such as "/sys/devices/soc0"; NULL past the last. */
const char *place_fixed_path(size_t n);

/* What follows "directory/" in `path`, "" for the directory itself, or NULL if it is elsewhere. */
const char *path_below(const char *path, const char *directory);
