/* The two ways by which a program's ioctls reach the simulated driver. Both log their failures. */
#pragma once

#include "base/loop.h"
#include "sim/akm8976/driver.h"

/* A real /dev/akm8976_daemon. It has no slider. */
int sim_akm_cuse_node_open(struct loop *loop, struct driver *driver);
void sim_akm_cuse_node_close(void);

/*
 * For preload.c, which makes a connection for each call. It sends the request as 32 bits and then
 * the argument, and gets 0 or a negative errno and the argument. Shutting down its writing means a
 * signal.
 */
int sim_akm_socket_node_open(struct loop *loop, struct driver *driver, const char *path);
void sim_akm_socket_node_close(void);
