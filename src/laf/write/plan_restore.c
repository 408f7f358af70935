/* The plan for a whole source: which of its images go to the phone, and where. */
#include <errno.h>
#include <string.h>

#include "base/log.h"
#include "laf/write/gate.h"

static bool is_chosen_variant(const struct plan_options *options, const struct source_image *image)
{
	return image->variant && ((options->variant && strcasestr(image->name, options->variant)) ||
				  selection_names(&options->selection, image->name));
}

/* Of one partition or, given NULL, of any. */
static bool has_chosen_variant(const struct plan *plan, const char *partition)
{
	source_for_each_image(plan->source, image)
		if (is_chosen_variant(plan->options, image) &&
		    (!partition || !strcmp(image->partition, partition)))
			return true;
	return false;
}

/*
 * A program under an unknown name is no unit's own data, and may be a link of the boot chain. To
 * leave it out would mix two firmwares. One that cannot be read is left for the gate to refuse.
 */
static bool may_be_boot_chain(const struct plan *plan, const struct source_image *image)
{
	uint8_t head[CONTENT_HEAD_SIZE];

	if (!image->placed && !storage_find(&plan->phone->storage, image->name))
		return false;
	if (image_read_head(plan->source, image, head) < 0)
		return true;

	const struct content *content = content_identify(head);

	return content && content->class == CONTENT_FIRMWARE;
}

/* What a source that is not this unit's own backup must not bring. */
static const char *unfit_from_elsewhere(const struct plan *plan, const struct source_image *image,
					enum partition_role role)
{
	const struct laf_selection *selection = &plan->options->selection;
	bool named = selection_names(selection, image->name) ||
		     selection_names(selection, image->partition);
	bool firmware = plan->source->kind == SOURCE_FIRMWARE;

	if (image->table)
		return "the phone keeps its own table";
	if (role == ROLE_IDENTITY)
		return "the phone keeps its own identity";
	if (role == ROLE_UNKNOWN && !(named && firmware) && !may_be_boot_chain(plan, image))
		return firmware ? "not known to be replaceable; --only takes it"
				: "not known to be replaceable";
	if (role != ROLE_ORDINARY && plan->doubt)
		return plan->doubt;
	if (firmware && !named && partitions_are_copies(image->partition, "userdata"))
		return "it would wipe your data; --only takes it";
	if (is_chosen_variant(plan->options, image))
		return NULL;
	if (has_chosen_variant(plan, image->partition))
		return "another operator's was chosen";
	return image->variant ? "for one operator; --variant chooses" : NULL;
}

const char *plan_left_out(const struct plan *plan, const struct source_image *image)
{
	enum partition_role role = partition_role(image->partition);

	if (role != ROLE_ORDINARY && plan->foreign)
		return "never taken from another phone";
	if (role != ROLE_ORDINARY && plan->options->skip_critical)
		return "--skip-critical";
	if (image->saved)
		return image->saved->faulty ? "it was damaged when it was saved" : NULL;
	return unfit_from_elsewhere(plan, image, role);
}

/* With both copies of its table gone, only the backup knows where things are on a disk. */
static int locate_blindly(const struct plan *plan, const struct image *image, struct disk *disk,
			  struct extent *place)
{
	const struct manifest *manifest = &plan->source->manifest;
	const struct manifest_disk *saved = manifest_find_disk(manifest, image->disk);

	if (identity_compare(&manifest->phone, &plan->phone->identity) != LIKENESS_SAME ||
	    saved->sector_size != disk->file.sector_size)
		return log_fail(-EXDEV,
				"%s has no partition table, and nothing proves that "
				"the backup is of this disk",
				disk->name);
	if (!plan->options->allow_critical)
		return log_fail(-EPERM,
				"%s has no partition table to check the layout against\n"
				"To trust the backup's and write it too, add --allow-critical.",
				disk->name);
	disk->file.size = saved->size;
	*place = (struct extent){ disk, image->offset, image->size, image->name };
	return 0;
}

static int locate(const struct plan *plan, const struct source_image *image, struct extent *place)
{
	struct laf_storage *storage = &plan->phone->storage;
	struct disk *disk = image->saved ? storage_find_disk(storage, image->saved->disk) : NULL;

	if (disk && !disk->has_table)
		return locate_blindly(plan, image->saved, disk, place);

	const char *fault = source_locate(plan->source, image, storage, place);

	if (!fault)
		return 0;
	return log_fail(-EXDEV,
			"the phone's layout differs from %s's at %s: %s\n"
			"--only restores single partitions that still have their place and size.",
			source_noun(plan->source), image->name, fault);
}

static int add_skipped(struct plan *plan, const struct source_image *image, const char *reason)
{
	struct extent nowhere = { .size = image->size, .label = image->name };
	struct laf_step *step = plan_add(plan, image, &nowhere);

	if (!step)
		return -ENOMEM;
	step->action = STEP_SKIP;
	step->role = partition_role(image->partition);
	step->reason = reason;
	return 0;
}

static int add_image(struct plan *plan, const struct source_image *image)
{
	const char *reason = plan_left_out(plan, image);
	struct extent place;

	if (reason)
		return add_skipped(plan, image, reason);
	if (locate(plan, image, &place) < 0)
		return -EXDEV;
	return plan_add(plan, image, &place) ? 0 : -ENOMEM;
}

static int check_request(const struct plan *plan)
{
	const struct plan_options *options = plan->options;
	const struct laf_source *source = plan->source;

	if (source->kind == SOURCE_BACKUP && !source->manifest.complete &&
	    !options->selection.only_count)
		return log_fail(
			-EBADMSG,
			"the backup in %s is incomplete\n"
			"Finish it with 'handset laf backup', or name finished images with --only.",
			source->path);
	if (options->variant && !has_chosen_variant(plan, NULL))
		return log_fail(-ENOENT, "%s has no variant '%s'\nSee 'handset laf kdz list'.",
				source_noun(source), options->variant);
	return source_check_selection(source, &options->selection);
}

static int require_work(const struct plan *plan)
{
	plan_for_each_step(plan, step)
		if (step->action != STEP_SKIP)
			return 0;
	plan_for_each_step(plan, step)
		log_error("%s is left out: %s", step->place.label, step->reason);
	if (plan->source->kind == SOURCE_LOOSE)
		return log_fail(
			-ENOENT,
			"%s is not a backup with anything to restore\n"
			"'handset laf write' takes a single image that you know to be right.",
			plan->source->path);
	return log_fail(-ENOENT, "these options leave nothing to restore");
}

static bool is_planned(const struct plan *plan, const char *partition)
{
	plan_for_each_step(plan, step)
		if (step->action != STEP_SKIP && !strcmp(step->image->partition, partition))
			return true;
	return false;
}

static int require_whole_chain(const struct plan *plan)
{
	const char *missing = NULL;
	bool changes = false;

	plan_for_each_step(plan, step) {
		if (step->role != ROLE_BOOT_CHAIN)
			continue;
		changes |= step->action == STEP_WRITE;
		if (step->image->variant && !is_planned(plan, step->image->partition))
			missing = step->image->partition;
	}
	if (!changes || !missing)
		return 0;
	return log_fail(
		-EPERM,
		"the boot chain would change, but not %s, of which each operator has its own\n"
		"Choose one with --variant. 'handset laf kdz list' names them.",
		missing);
}

int plan_restore(struct plan *plan)
{
	if (check_request(plan) < 0 || gate_check_origin(plan) < 0 || gate_find_doubt(plan) < 0)
		return -EINVAL;
	source_for_each_image(plan->source, image)
		if (source_image_selected(image, &plan->options->selection) &&
		    add_image(plan, image) < 0)
			return -EINVAL;
	if (require_work(plan) < 0 || source_examine(plan->source) < 0)
		return -EINVAL;
	return gate_pass(plan) ?: require_whole_chain(plan);
}
