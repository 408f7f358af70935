#include "laf/codec/commands.h"

#define HARMLESS true
#define RISKY false

/* The first row that matches counts, so subcommands come before their command. */
static const struct laf_command commands[] = {
	{ "HELO", NULL, "greet", HARMLESS, { "version", "minimum_version" } },
	{ "KILO", "CENT", "ask for a challenge", HARMLESS, { NULL, "challenge" } },
	{ "KILO", "METR", "answer the challenge", HARMLESS, { NULL, NULL, "mode" } },
	{ "KILO", NULL, "authenticate" },
	{ "OPEN", NULL, "open a file or disk", HARMLESS, { "descriptor" } },
	{ "CLSE", NULL, "close a descriptor", RISKY, { "descriptor" } },
	{ "READ", NULL, "read", RISKY, { "descriptor", "sector", "bytes", "whence" } },
	{ "WRTE", NULL, "write", RISKY, { "descriptor", "offset" } },
	{ "ERSE", NULL, "erase sectors", RISKY, { "descriptor", "sector", "sectors" } },
	{ "EXEC", NULL, "run a command", HARMLESS },
	{ "UNLK", NULL, "delete a file" },
	{ "INFO", "GPRO", "get the properties", HARMLESS },
	{ "INFO", "SPRO", "set the properties" },
	{ "INFO", NULL, "get or set the properties" },
	{ "CTRL", "POFF", "power off", HARMLESS },
	{ "CTRL", "RSET", "reboot", HARMLESS },
	{ "CTRL", "RSON", "restart the download daemon", HARMLESS },
	{ "CTRL", "ONRS", "reboot with oem-02179092, which is reported to brick phones" },
	{ "CTRL", "AATD", "reboot with aat_enter, which is reported to brick phones" },
	{ "CTRL", NULL, "reboot or power off" },
	{ "RSVD", "IDDD", "start indirect flashing" },
	{ "RSVD", "PDDD", "unpack the DF file" },
	{ "RSVD", "QDDD", "verify the DF file list" },
	{ "RSVD", "RDDD", "run the DF file list" },
	{ "RSVD", "SDDD", "test the display" },
	{ "RSVD", "TDDD", "switch USB off" },
	{ "RSVD", NULL, "reserved functions" },
	{ "IOCT", NULL, "ioctl on the flash", RISKY, { "descriptor", "request" } },
	{ "MISC", "READ", "read the misc partition", RISKY, { NULL, "sector", "bytes" } },
	{ "MISC", "WRTE", "write the misc partition", RISKY, { NULL, "sector", "bytes" } },
	{ "MISC", NULL, "read or write the misc partition" },
	{ "COPY", NULL, "copy sectors", RISKY, { "descriptor", "source", "bytes", "target" } },
	{ "DIFF", NULL, "run an update script" },
	{ "SNIF", NULL, "download a TOT file" },
	{ "OPCM", "CHEK", "check the operator code", HARMLESS },
	{ "OPCM", "WRTE", "write the operator code" },
	{ "OPCM", NULL, "check or write the operator code" },
	{ "FUSE", "GFUS", "get the state of the fuses" },
	{ "FUSE", "SFRS", "blow fuses for good" },
	{ "FUSE", NULL, "get or blow fuses" },
	{ "WRZR", NULL, "write zeros" },
	{ "CRCC", NULL, "compute a CRC" },
	{ "CHCK", NULL, "check or clear the download state" },
	{ "SEBP", NULL, "set the eMMC boot partition" },
	{ "SBLU", NULL, "set the UFS boot LUN" },
	{ "MBPT", NULL, "change the boot partition table" },
	{ "GABS", NULL, "get the active A/B slot", HARMLESS },
	{ "SABS", NULL, "set the active A/B slot", RISKY, { "slot" } },
	{ "SIGN", NULL, "present LG's signature for the writes that follow" },
	{ "TOFF", NULL, "undocumented" },
	{ "SLEI", NULL, "undocumented" },
	{ "FAIL", NULL, "the request failed", HARMLESS },
};

static const struct {
	uint32_t code; /* without the top bit */
	const char *name;
} failures[] = {
	{ 0x000, "failed" },
	{ 0x001, "invalid parameter" },
	{ 0x002, "invalid handle" },
	{ 0x003, "unsupported device" },
	{ 0x004, "internal error" },
	{ 0x005, "timeout" },
	{ 0x00F, "more header data" },
	{ 0x010, "more data" },
	{ 0x011, "invalid data" },
	{ 0x012, "invalid length" },
	{ 0x013, "invalid packet" },
	{ 0x016, "wrong CRC" },
	{ 0x017, "unknown command" },
	{ 0x018, "out of memory" },
	{ 0x105, "invalid name" },
	{ 0x106, "not connected" },
	{ 0x107, "cannot make" },
	{ 0x108, "file not found" },
	{ 0x109, "quota exceeded" },
	{ 0x10A, "access denied" },
	{ 0x10C, "cancelled" },
	{ 0x10D, "connection aborted" },
	{ 0x10E, "continue" },
	{ 0x10F, "general failure" },
	{ 0x110, "wrong address" },
	{ 0x111, "invalid category" },
	{ 0x112, "request aborted" },
	{ 0x113, "retry" },
	{ 0x116, "device unavailable" },
	{ 0x118, "protected partition" },
	{ 0x201, "model mismatch" },
	{ 0x202, "decompression failed" },
	{ 0x203, "invalid option" },
	{ 0x204, "end of decompression" },
	{ 0x205, "bad DZ header" },
	{ 0x206, "too many retries" },
	{ 0x207, "bad header size" },
	{ 0x208, "bad TOT magic" },
	{ 0x209, "bad DZ header size" },
	{ 0x302, "invalid response" },
	{ 0x305, "queue insert failed" },
	{ 0x306, "queue pop failed" },
	{ 0x307, "invalid LAF protocol" },
	{ 0x308, "erase failed" },
	{ 0x309, "web flag reset failed" },
	{ 0x401, "flashing failed" },
	{ 0x402, "secure check failed" },
	{ 0x403, "wrong build type" },
	{ 0x404, "user SPC check failed" },
	{ 0x405, "fboot check failed" },
	{ 0x406, "initialisation failed" },
	{ 0x407, "FRST flag failed" },
	{ 0x408, "power off failed" },
	{ 0x409, "PRL write failed" },
	{ 0x40A, "PRL read failed" },
	{ 0x2000002, "descriptor is read-only" },
};

const struct laf_command *laf_command_find(const struct laf_frame *frame)
{
	for (const struct laf_command *row = commands; row < commands + ARRAY_SIZE(commands); row++)
		if (LAF_TAG(row->tag) == frame->command &&
		    (!row->subcommand || LAF_TAG(row->subcommand) == frame->args[0]))
			return row;
	return NULL;
}

const char *laf_failure_name(uint32_t code)
{
	for (size_t i = 0; i < ARRAY_SIZE(failures); i++)
		if ((failures[i].code | 0x80000000u) == code)
			return failures[i].name;
	return "unknown error";
}
