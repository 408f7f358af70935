/* The phone's end of a real USB cable, as a FunctionFS function. */
#pragma once

/*
 * Announces the interface in a mounted FunctionFS, and returns a non-blocking socket on which each
 * message is one bulk transfer. It lasts as long as the process. Logs the cause of a failure.
 */
int gadget_open(const char *directory);
