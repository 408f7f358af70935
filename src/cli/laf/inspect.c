/* `devices`, `info` and `partitions`: what is connected, and what it holds. */
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/log.h"
#include "cli/laf/describe.h"
#include "cli/laf/laf.h"
#include "cli/report.h"
#include "laf/link/usb_find.h"
#include "laf/write/rollback.h"

static void describe_device(struct json_object *out, const struct usb_phone *phone)
{
	report_format(out, "id", "%04x:%04x", USB_VENDOR_LG, phone->product);
	report_string(out, "serial", *phone->serial ? phone->serial : NULL);
	report_uint(out, "bus", libusb_get_bus_number(phone->device));
	report_uint(out, "address", libusb_get_device_address(phone->device));
	report_uint(out, "configuration", phone->interface.configuration);
	report_uint(out, "interface", phone->interface.number);
	report_format(out, "in", "0x%02x", phone->interface.in);
	report_format(out, "out", "0x%02x", phone->interface.out);
	if (phone->open_error)
		report_string(out, "problem", libusb_strerror(phone->open_error));
}

static int run_devices(int count, char **operands)
{
	struct usb_phones phones;
	int error = usb_phones_find(&phones);

	if (!error) {
		struct json_object *list = json_object_new_array();

		for (size_t i = 0; i < phones.count; i++)
			describe_device(report_object(list, NULL), &phones.items[i]);
		if (phones.count || report_as_json)
			report_print(json_object_get(list));
		else
			log_info("no LG phone in download mode is connected");
		json_object_put(list);
	}
	usb_phones_release(&phones);
	return error;
}

/* The properties are worth having even from a phone whose disks cannot be read. */
static void describe_rollback(struct json_object *out, struct laf_session *session)
{
	struct certificate highest = { 0 };
	struct laf_storage storage;
	bool known = !storage_open(&storage, session) && !rollback_of_phone(&storage, &highest) &&
		     highest.has_level;

	storage_close(&storage);
	if (known)
		report_uint(out, "rollback_level", highest.level);
	else
		report_string(out, "rollback_level", report_as_json ? NULL : "unknown");
}

static int show_info(struct laf_session *session, char **operands)
{
	uint8_t block[LAF_PROPERTIES_SIZE];
	int error = properties_fetch(session, block);

	if (error)
		return log_fail(error, "cannot get the phone's properties: %s",
				laf_explain(session, error));

	struct json_object *out = json_object_new_object();

	report_format(out, "protocol", "0x%08" PRIx32, laf_session_version(session));
	describe_properties(out, block);
	describe_rollback(out, session);
	report_print(out);
	return 0;
}

static int run_info(int count, char **operands)
{
	return laf_with_session(show_info, operands);
}

static void describe_partition(struct json_object *out, const struct partition *partition)
{
	const struct gpt_entry *entry = &partition->entry;

	report_uint(out, "number", partition->number);
	report_string(out, "name", partition->label);
	report_string(out, "gpt_name", entry->name);
	report_uint(out, "first_sector", entry->first_sector);
	report_uint(out, "sectors", entry->sectors);
	report_uint(out, "size", entry->sectors * partition->disk->file.sector_size);
	report_string(out, "role", partition_role_name(partition_role(partition->label)));
	report_string(out, "type", entry->type);
	report_string(out, "guid", entry->guid);
	report_format(out, "attributes", "0x%016" PRIx64, entry->attributes);
	report_bool(out, "outside", partition->outside);
	report_bool(out, "overlaps", partition->overlaps);
}

static void describe_disk(const struct laf_storage *storage, const struct disk *disk)
{
	struct json_object *out = json_object_new_object();

	report_string(out, "disk", disk->name);
	report_uint(out, "sector_size", disk->file.sector_size);
	report_uint(out, "size", disk->has_table ? disk->file.size : 0);
	report_string(out, "guid", disk->has_table ? disk->table.guid : NULL);
	report_string(out, "primary_table", disk->primary_fault ?: "ok");
	report_string(out, "backup_table", disk->backup_fault ?: "ok");

	struct json_object *list = report_array(out, "partitions");

	storage_for_each_partition(storage, partition)
		if (partition->disk == disk)
			describe_partition(report_object(list, NULL), partition);
	report_print(out);
}

static void print_disk(const struct laf_storage *storage, const struct disk *disk)
{
	char size[SIZE_TEXT_MAX];

	printf("%s%s: %s, sectors of %" PRIu32 " bytes\n", disk->first ? "" : "\n", disk->name,
	       size_text(disk->file.size, size), disk->file.sector_size);
	printf("%4s  %-20s %12s %11s\n", "#", "name", "first sector", "size");
	storage_for_each_partition(storage, partition) {
		const struct gpt_entry *entry = &partition->entry;
		enum partition_role role = partition_role(partition->label);

		if (partition->disk != disk)
			continue;
		printf("%4" PRIu32 "  %-20s %12" PRIu64 " %11s%s%s%s%s\n", partition->number,
		       partition->label, entry->first_sector,
		       size_text(entry->sectors * disk->file.sector_size, size), role ? "  " : "",
		       role ? partition_role_name(role) : "",
		       partition->outside ? "  (outside the disk)" : "",
		       partition->overlaps ? "  (overlaps another)" : "");
	}
}

static int show_partitions(struct laf_phone *phone, char **operands)
{
	const struct laf_storage *storage = &phone->storage;
	int error = 0;

	for (const struct disk *disk = storage->disks; disk < storage->disks + storage->disk_count;
	     disk++) {
		if (report_as_json)
			describe_disk(storage, disk);
		else if (disk->has_table)
			print_disk(storage, disk);
		if (!disk->has_table && (!disk->blank || disk->first))
			error = log_fail(-EBADMSG, "cannot list the partitions of %s", disk->name);
	}
	return error;
}

static int run_partitions(int count, char **operands)
{
	return laf_with_phone(show_partitions, operands);
}

const struct command laf_devices_command = {
	.name = "devices",
	.summary = "List LG phones on USB that have a download-mode interface",
	.example = "handset laf devices",
	.run = run_devices,
};

const struct command laf_info_command = {
	.name = "info",
	.summary = "Show the model, firmware, anti-rollback level, battery and serial numbers",
	.details =
		"The serial number, IMEI and PID are private: remove them before you share this.",
	.example = "handset laf info",
	.run = run_info,
};

const struct command laf_partitions_command = {
	.name = "partitions",
	.summary = "List the disks and their partitions",
	.example = "handset laf partitions",
	.run = run_partitions,
};
