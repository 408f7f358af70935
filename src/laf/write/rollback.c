#include "laf/write/rollback.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

#include "base/log.h"
#include "laf/host/interrupt.h"

int rollback_read(const struct extent *place, struct certificate *certificate)
{
	bool complete = false;

	*certificate = (struct certificate){ 0 };
	for (uint64_t at = 0; at < place->size && !complete;) {
		const uint8_t *data;
		ssize_t length = extent_read(place, at, &data);

		if (length < 0 || laf_interrupt_check() < 0)
			return -EIO;
		/* The hardware stands close to the level, so at the latest in the next chunk. */
		complete = certificate->has_level;
		certificate_scan(certificate, data, (size_t)length);
		at += (size_t)length;
	}
	return 0;
}

/* Raises `highest` by the other copies of a partition or, given NULL, by the boot loaders. */
static int find_highest(const struct laf_storage *storage, const char *label,
			struct certificate *highest)
{
	storage_for_each_partition(storage, partition) {
		bool counts = label ? partitions_are_copies(partition->label, label) &&
					      strcmp(partition->label, label) != 0
				    : partition_is_loader(partition->label);
		struct certificate found;
		struct extent place;

		if (!counts || partition->outside)
			continue;
		if (partition_extent(partition, false, &place) < 0 ||
		    rollback_read(&place, &found) < 0)
			return -EIO;
		if (found.has_level && (!highest->has_level || found.level > highest->level))
			*highest = found;
	}
	return 0;
}

int rollback_of_phone(const struct laf_storage *storage, struct certificate *highest)
{
	*highest = (struct certificate){ 0 };
	return find_highest(storage, NULL, highest);
}

static int refuse(const struct plan *plan)
{
	if (plan->options->allow_rollback) {
		log_warning("going on, because of --allow-rollback");
		return 0;
	}
	return log_fail(-EPERM,
			"nothing was written: the phone would never start again, not even in "
			"download mode\nUse firmware that is at least as new as the phone's, or "
			"restore with --skip-critical.");
}

int rollback_check(const struct plan *plan, const struct laf_step *step,
		   const struct certificate *wanted, const struct certificate *held)
{
	const struct laf_storage *storage = &plan->phone->storage;
	const char *label = step->place.label;
	struct certificate phone = *held;

	/* A partition that was wiped has lost its level, but the fuses have not. */
	if (wanted->has_level && (find_highest(storage, label, &phone) < 0 ||
				  (!phone.has_level && rollback_of_phone(storage, &phone) < 0)))
		return -EIO;

	if (wanted->has_level && phone.has_level) {
		if (wanted->level > phone.level)
			log_warning(
				"%s raises the anti-rollback level from %" PRIu32 " to %" PRIu32
				". That is irreversible: once it has started, the phone takes no "
				"older firmware or backup",
				label, phone.level, wanted->level);
		if (wanted->level >= phone.level)
			return 0;
		log_error("the image of %s has anti-rollback level %" PRIu32
			  ", which is lower than the phone's %" PRIu32,
			  label, wanted->level, phone.level);
		return refuse(plan);
	}
	if (phone.level) {
		log_error(
			"%s has anti-rollback level %" PRIu32 ", and %s", label, phone.level,
			step->image
				? "that of the image is unknown: it is not signed like the phone's"
				: "an erase would lose it");
		return refuse(plan);
	}
	if (step->image && (step->role == ROLE_BOOT_CHAIN || wanted->has_level))
		log_warning(
			"the anti-rollback level of %s is unknown %s; an image that is older than "
			"the phone's firmware may brick it for good",
			label, wanted->has_level ? "on the phone" : "in the image");
	return 0;
}
