/* What can be made to go wrong, from --fault or the control socket. */
#pragma once

#include "base/macro.h"

#define FAULTS_HELP                                                                       \
	"  stale          an old reply and half of another come before each HELO reply\n" \
	"  split          replies arrive in pieces\n"                                     \
	"  silent         nothing is answered\n"                                          \
	"  no-crc         replies to READ have no CRC\n"                                  \
	"  late-erase     an erase shows only after a reboot\n"                           \
	"  odd-absence    a missing file gives 0x80000000 instead of 0x80000001\n"        \
	"  protect-from=N, protect-to=N  these bytes of a disk are write-protected\n"     \
	"  stall=N        the Nth READ or WRTE from now gets no reply\n"                  \
	"  corrupt=N      a bit flips in the reply to the Nth READ or WRTE\n"             \
	"  short=N        the Nth READ returns half of its bytes\n"                       \
	"  drop-write=N   the Nth WRTE is acknowledged but not stored\n"                  \
	"  fail-open=N    the Nth OPEN fails for no reason\n"                             \
	"  cut=N          the link is cut after N more bytes have been sent\n"            \
	"  freeze=N       sending pauses after N more bytes, until freeze=0"

/* 0 is off. The others count down to their moment. */
struct sim_laf_faults {
	int64_t stale, split, silent, no_crc, late_erase, odd_absence, protect_from, protect_to;
	int64_t stall, corrupt, short_read, drop_write, fail_open, cut, freeze;
};

/* NAME or NAME=N. */
int faults_set(struct sim_laf_faults *faults, const char *setting);

/* Counts one event, and says whether it is the one. */
static inline bool fault_strikes(int64_t *countdown)
{
	return *countdown && !--*countdown;
}
