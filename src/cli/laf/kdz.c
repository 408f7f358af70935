/* `kdz` and `kdz list`. */
#include <inttypes.h>
#include <stdio.h>

#include "cli/laf/describe.h"
#include "cli/laf/laf.h"
#include "cli/report.h"
#include "laf/source/source.h"

static void print_image(const struct kdz_image *image)
{
	char size[SIZE_TEXT_MAX];

	printf("%-24s %3" PRIu32 " %12" PRIu64 " %11s %6zu\n", image->label, image->chunks->lun,
	       image->first_sector, size_text(image->size, size), image->chunk_count);
}

static void list(const struct kdz *kdz)
{
	struct json_object *out = json_object_new_object();

	report_format(out, "container", kdz->version ? "KDZ v%d" : "DZ", kdz->version);
	report_string(out, "model", kdz->model);
	report_string(out, "firmware", kdz->firmware);
	report_uint(out, "sector_size", kdz->sector_size);
	report_uint(out, "rollback_version", kdz->rollback_version);
	if (report_as_json) {
		struct json_object *images = report_array(out, "images");

		for (size_t i = 0; i < kdz->image_count; i++)
			describe_kdz_image(report_object(images, NULL), &kdz->images[i]);
		report_print(out);
		return;
	}
	report_print(out);
	printf("\n%-24s %3s %12s %11s %6s\n", "name", "LUN", "first sector", "size", "chunks");
	for (size_t i = 0; i < kdz->image_count; i++)
		print_image(&kdz->images[i]);
}

static int run_list(int count, char **operands)
{
	struct laf_source firmware;
	int error = source_open_kdz(&firmware, operands[0]);

	if (!error)
		list(&firmware.kdz);
	source_release(&firmware);
	return error;
}

static const struct command list_command = {
	.name = "list",
	.operands = "FILE",
	.summary = "Show the partitions in a KDZ or DZ file",
	.example = "handset laf kdz list firmware.kdz",
	.min_operands = 1,
	.max_operands = 1,
	.run = run_list,
};

static const struct command *const subcommands[] = { &list_command, &laf_extract_command };

const struct command laf_kdz_command = {
	.name = "kdz",
	.summary = "Turn LG's firmware files into partition images",
	.example = "handset laf kdz extract firmware.kdz stock",
	COMMAND_SUBCOMMANDS(subcommands),
};
