#include "sensors/recording/zip_input.h"

#include <errno.h>
#include <stdlib.h>
#include <unzip.h>

#define FLAG_ENCRYPTED 1

struct zip_input {
	unzFile archive;
	bool ended;
};

int zip_input_list(const char *path, int (*visit)(void *data, const struct zip_entry *entry),
		   void *data)
{
	unzFile archive = unzOpen64(path);
	int result = 0, status = archive ? unzGoToFirstFile(archive) : UNZ_BADZIPFILE;

	for (; status == UNZ_OK && !result; status = unzGoToNextFile(archive)) {
		struct zip_entry entry = { 0 };
		unz64_file_pos position;

		if (unzGetCurrentFileInfo64(archive, NULL, entry.name, sizeof(entry.name) - 1, NULL,
					    0, NULL, 0) != UNZ_OK ||
		    unzGetFilePos64(archive, &position) != UNZ_OK)
			break;
		entry.position = position.pos_in_zip_directory;
		entry.number = position.num_of_file;
		result = visit(data, &entry);
	}
	if (archive)
		unzClose(archive);
	return result ?: status == UNZ_END_OF_LIST_OF_FILE ? 0 : -EBADMSG;
}

static int open_entry(unzFile archive, const struct zip_entry *entry)
{
	unz64_file_pos position = { entry->position, entry->number };
	unz_file_info64 about;

	if (unzGoToFilePos64(archive, &position) != UNZ_OK ||
	    unzGetCurrentFileInfo64(archive, &about, NULL, 0, NULL, 0, NULL, 0) != UNZ_OK)
		return -EBADMSG;
	if (about.flag & FLAG_ENCRYPTED ||
	    (about.compression_method && about.compression_method != Z_DEFLATED))
		return -ENOTSUP;
	return unzOpenCurrentFile(archive) == UNZ_OK ? 0 : -EBADMSG;
}

int zip_input_open(const char *path, const struct zip_entry *entry, void **input)
{
	struct zip_input *opened = calloc(1, sizeof(*opened));

	if (!opened)
		return -ENOMEM;
	opened->archive = unzOpen64(path);

	int result = opened->archive ? open_entry(opened->archive, entry) : -EBADMSG;

	if (result)
		zip_input_close(opened);
	else
		*input = opened;
	return result;
}

void zip_input_close(void *input)
{
	struct zip_input *zip = input;

	if (zip && zip->archive)
		unzClose(zip->archive);
	free(zip);
}

ssize_t zip_input_read(void *input, void *buffer, size_t size)
{
	struct zip_input *zip = input;
	int length = zip->ended ? 0 : unzReadCurrentFile(zip->archive, buffer, (unsigned int)size);

	if (length || zip->ended)
		return length < 0 ? -EBADMSG : length;

	/* Closing is what compares the checksum. */
	zip->ended = true;
	return unzCloseCurrentFile(zip->archive) == UNZ_OK ? 0 : -EBADMSG;
}
