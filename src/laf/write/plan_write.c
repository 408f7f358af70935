/* The plans for one partition: writing a file to it, and erasing it. */
#include <errno.h>
#include <inttypes.h>

#include "base/log.h"
#include "laf/write/gate.h"

static int find_place(const struct plan *plan, const char *label, struct extent *place)
{
	const struct partition *partition = storage_require(&plan->phone->storage, label);

	return partition ? partition_extent(partition, true, place) : -ENOENT;
}

int plan_write(struct plan *plan, const char *label)
{
	const struct laf_source *source = plan->source;
	const struct source_image *image = source->images;
	struct extent place;

	if (find_place(plan, label, &place) < 0)
		return -ENOENT;
	if (source->kind != SOURCE_LOOSE && gate_check_origin(plan) < 0)
		return -EXDEV;
	if (!image->size)
		return log_fail(-ENODATA, "%s is empty", source->path);
	if ((image->placed ? image->room : image->size) > place.size)
		return log_fail(-EFBIG,
				"%s does not fit: it has %" PRIu64 " bytes, and %s has %" PRIu64,
				source->path, image->size, place.label, place.size);
	if (!plan_add(plan, image, &place) || gate_pass(plan) < 0)
		return -EPERM;
	if (image->size < place.size)
		log_info("%s fills %" PRIu64 " of the %" PRIu64
			 " bytes of %s; the rest stays as it is",
			 source->path, image->size, place.size, place.label);
	if (source->kind == SOURCE_FIRMWARE && plan->steps->role == ROLE_IDENTITY)
		log_warning("the firmware's %s is a blank one, without this unit's data",
			    place.label);
	return 0;
}

int plan_erase(struct plan *plan, const char *label)
{
	struct extent place;

	if (find_place(plan, label, &place) < 0)
		return -ENOENT;
	if (!place.size)
		return log_fail(-ENODATA, "%s has no sectors to erase", place.label);
	return plan_add(plan, NULL, &place) ? gate_pass(plan) : -ENOMEM;
}
