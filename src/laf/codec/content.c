#include "laf/codec/content.h"

#include <strings.h>

#include "base/bytes.h"

#define MARK(offset, bytes) (offset), sizeof(bytes) - 1, (bytes)
#define ELF_MARK "\177ELF"
#define BOOT_MARK "ANDROID!"
#define UNPACK "Unpack it first."
#define RESTORE "Give it to 'handset laf restore', or unpack it with 'handset laf kdz extract'."

static const struct content contents[] = {
	{ CONTENT_FIRMWARE, "an Android boot image", NULL, MARK(0, BOOT_MARK) },
	{ CONTENT_FIRMWARE, "a vendor boot image", NULL, MARK(0, "VNDRBOOT") },
	{ CONTENT_FIRMWARE, "an ELF program", NULL, MARK(0, ELF_MARK) },
	{ CONTENT_FIRMWARE, "a Qualcomm boot loader", NULL,
	  MARK(0, "\xD1\xDC\x4B\x84\x34\x10\xD7\x73") },
	{ CONTENT_FIRMWARE, "a MediaTek image", NULL, MARK(0, "\x88\x16\x88\x58") },
	{ CONTENT_FIRMWARE, "a vbmeta image", NULL, MARK(0, "AVB0") },
	{ CONTENT_FIRMWARE, "a table of device trees", NULL, MARK(0, "\xD7\xB7\xAB\x1E") },
	{ CONTENT_WRAPPER, "an Android sparse image", "Expand it with simg2img first.",
	  MARK(0, "\x3A\xFF\x26\xED") },
	{ CONTENT_WRAPPER, "an Android update", "Extract its images first.", MARK(0, "CrAU") },
	{ CONTENT_WRAPPER, "a DZ firmware file", RESTORE, MARK(0, "\x32\x96\x18\x74") },
	{ CONTENT_WRAPPER, "a chunk of a DZ file", UNPACK, MARK(0, "\x30\x12\x95\x78") },
	{ CONTENT_WRAPPER, "a KDZ firmware file", RESTORE, MARK(4, "\x32\x79\x44\x50") },
	{ CONTENT_WRAPPER, "a KDZ firmware file", RESTORE, MARK(4, "\x34\x31\x25\x80") },
	{ CONTENT_WRAPPER, "a KDZ firmware file", RESTORE, MARK(4, "\x24\x38\x22\x25") },
	{ CONTENT_WRAPPER, "an early KDZ firmware file", UNPACK,
	  MARK(0, "\xF3\x79\x97\xE5\x2A\x20\xFF\x71") },
	{ CONTENT_WRAPPER, "a ZIP archive", UNPACK, MARK(0, "PK\3\4") },
	{ CONTENT_WRAPPER, "a ZIP archive", UNPACK, MARK(0, "PK\5\6") },
	{ CONTENT_WRAPPER, "a ZIP archive", UNPACK, MARK(0, "PK\7\10") },
	{ CONTENT_WRAPPER, "a 7z archive", UNPACK, MARK(0, "7z\xBC\xAF\x27\x1C") },
	{ CONTENT_WRAPPER, "a RAR archive", UNPACK, MARK(0, "Rar!\x1A\x07") },
	{ CONTENT_WRAPPER, "a tar archive", UNPACK, MARK(257, "ustar") },
	{ CONTENT_WRAPPER, "a cpio archive", UNPACK, MARK(0, "07070") },
	{ CONTENT_WRAPPER, "an ar archive", UNPACK, MARK(0, "!<arch>\n") },
	{ CONTENT_WRAPPER, "a cabinet archive", UNPACK, MARK(0, "MSCF\0\0\0\0") },
	{ CONTENT_WRAPPER, "compressed with xz", UNPACK, MARK(0, "\3757zXZ") },
	{ CONTENT_WRAPPER, "compressed with lzma", UNPACK, MARK(0, "\x5D\0\0") },
	{ CONTENT_WRAPPER, "compressed with zstd", UNPACK, MARK(0, "\x28\xB5\x2F\xFD") },
	{ CONTENT_WRAPPER, "compressed with gzip", UNPACK, MARK(0, "\x1F\x8B\x08") },
	{ CONTENT_WRAPPER, "compressed with bzip2", UNPACK, MARK(0, "BZh") },
	{ CONTENT_WRAPPER, "compressed with lz4", UNPACK, MARK(0, "\x04\x22\x4D\x18") },
	{ CONTENT_WRAPPER, "compressed with lz4", UNPACK, MARK(0, "\x02\x21\x4C\x18") },
	{ CONTENT_WRAPPER, "compressed with lzip", UNPACK, MARK(0, "LZIP") },
	{ CONTENT_WRAPPER, "compressed with lzop", UNPACK, MARK(0, "\x89LZO") },
	{ CONTENT_FILE_SYSTEM, "an F2FS file system", NULL, MARK(1024, "\x10\x20\xF5\xF2") },
	{ CONTENT_FILE_SYSTEM, "an EROFS file system", NULL, MARK(1024, "\xE2\xE1\xF5\xE0") },
	{ CONTENT_FILE_SYSTEM, "a SquashFS file system", NULL, MARK(0, "hsqs") },
	{ CONTENT_FILE_SYSTEM, "an ext4 file system", NULL, MARK(1080, "\x53\xEF") },
};

/* What a failed download leaves behind under the image's name. */
static const struct content web_page = { CONTENT_WRAPPER, "a web page", "Download it again." };

static bool is_web_page(const uint8_t *head)
{
	static const char *const tags[] = { "<html", "<!doctype", "<head", "<?xml" };
	char text[64] = "";

	memcpy(text, head, sizeof(text) - 1);

	const char *start = text + strspn(text, "\xEF\xBB\xBF \t\r\n");

	for (size_t i = 0; i < ARRAY_SIZE(tags); i++)
		if (!strncasecmp(start, tags[i], strlen(tags[i])))
			return true;
	return false;
}

const struct content *content_identify(const uint8_t head[static CONTENT_HEAD_SIZE])
{
	for (size_t i = 0; i < ARRAY_SIZE(contents); i++)
		if (!memcmp(head + contents[i].offset, contents[i].mark, contents[i].length))
			return &contents[i];
	return is_web_page(head) ? &web_page : NULL;
}

static uint64_t elf_word(const uint8_t *bytes, bool wide)
{
	return get_le32(bytes) | (wide ? (uint64_t)get_le32(bytes + 4) << 32 : 0);
}

static uint64_t elf_size(const uint8_t *head)
{
	bool wide = head[4] == 2;
	size_t entry_size = wide ? 56 : 32, count = get_le16(head + (wide ? 56 : 44));
	uint64_t at = elf_word(head + (wide ? 32 : 28), wide), least = 0;

	if (head[5] != 1 || get_le16(head + (wide ? 54 : 42)) != entry_size)
		return 0;
	for (; count && at <= CONTENT_HEAD_SIZE - entry_size; count--, at += entry_size) {
		uint64_t offset = elf_word(head + at + (wide ? 8 : 4), wide);
		uint64_t size = elf_word(head + at + (wide ? 32 : 16), wide);

		if (size)
			least = MAX(least, offset + MIN(size, UINT64_MAX - offset));
	}
	return least;
}

/*
 * The header, the kernel, the ramdisk and any second stage each begin a page. Before Android 9,
 * Qualcomm's boot loaders took the word for the version to be the size of device trees behind them.
 */
static uint64_t boot_image_size(const uint8_t *head)
{
	uint32_t version = get_le32(head + 40);
	bool generic = version == 3 || version == 4;
	uint64_t page = generic ? 4096 : get_le32(head + 36), least = page;
	const uint32_t parts[] = { get_le32(head + 8), get_le32(head + (generic ? 12 : 16)),
				   generic ? 0 : get_le32(head + 24),
				   version > page ? version : 0 };

	if (page < 2048 || page > 1 << 17 || page & (page - 1))
		return 0;
	for (size_t i = 0; i < ARRAY_SIZE(parts); i++)
		if (parts[i])
			least = (least + page - 1) / page * page + parts[i];
	return least;
}

uint64_t content_least_size(const uint8_t head[static CONTENT_HEAD_SIZE])
{
	if (!memcmp(head, ELF_MARK, strlen(ELF_MARK)))
		return elf_size(head);
	return memcmp(head, BOOT_MARK, strlen(BOOT_MARK)) ? 0 : boot_image_size(head);
}
