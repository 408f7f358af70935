/* The server's state and its tables of methods, shared by the files that implement them. */
#pragma once

#include <json-c/json.h>

#include "fastrpc/call.h"
#include "fastrpc/server.h"
#include "fastrpc/stream.h"

#define OPEN_FILES_MAX 64
#define OPEN_DIRECTORIES_MAX 16
#define MAPPINGS_MAX 64

/* A handle of 0 marks a free slot. */
struct open_file {
	uint32_t handle;
	struct fastrpc_stream stream;
};

struct open_directory {
	uint32_t handle;
	struct listing listing;
	size_t next;
};

struct mapping {
	uint64_t dsp_address, size; /* a size of 0 marks a free slot */
};

struct fastrpc_server {
	struct tree *tree;
	int device_fd;
	const char *domain;
	uint32_t last_handle;
	struct open_file files[OPEN_FILES_MAX];
	struct open_directory directories[OPEN_DIRECTORIES_MAX];
	struct mapping mappings[MAPPINGS_MAX];
	struct json_object *environment, *properties; /* of strings by name */
};

/* A table ends with a row without a name. */
struct method {
	uint32_t number;
	const char *name;
	const char *signature; /* as call_bind takes it; NULL takes any arguments */
	size_t results_size;
	/* 0 or a negative errno. It has one of the two; the second's first argument is a file. */
	int (*run)(struct fastrpc_server *server, struct fastrpc_call *call);
	int (*run_on_file)(struct open_file *file, struct fastrpc_call *call);
};

extern const struct method apps_std_file_methods[], apps_std_path_methods[];
extern const struct method apps_std_variable_methods[];
extern const struct method apps_mem_methods[], sns_registry_methods[];

/* Positive, and not soon used again, so that a stale handle finds nothing. */
static inline uint32_t server_next_handle(struct fastrpc_server *server)
{
	server->last_handle = server->last_handle % INT32_MAX + 1;
	return server->last_handle;
}

/* apps_std_files.c */
struct open_file *server_find_file(struct fastrpc_server *server, uint64_t handle);

/*
 * Resolves a name of the DSP's, after which the tree holds whatever open files have written there.
 * `variable` names the search path for a relative name, or is NULL.
 */
int server_resolve(struct fastrpc_server *server, const char *name, const char *variable,
		   struct place *place);
