#include "laf/write/gate.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

#include "base/log.h"
#include "laf/backup/verify.h"
#include "laf/write/rollback.h"

#define UNLESS_VOUCHED " To write these very bytes, give 'handset laf write' their --sha256."

static const char *const dangers[] = {
	[ROLE_BOOT_CHAIN] = "is part of the boot chain: a mistake there bricks the phone",
	[ROLE_IDENTITY] = "holds this unit's identity, which no firmware file can replace",
	[ROLE_UNKNOWN] =
		"is not known to be replaceable: it may be part of the boot chain, or hold "
		"this unit's identity",
};

static int check_unit(struct plan *plan)
{
	const struct manifest *manifest = &plan->source->manifest;
	enum likeness likeness = identity_compare(&manifest->phone, &plan->phone->identity);

	plan->foreign = plan->options->other_phone &&
			(likeness == LIKENESS_OTHER_UNIT || likeness == LIKENESS_UNKNOWN);
	if (plan->foreign)
		return 0;
	return manifest_require_phone(
		manifest, plan->phone,
		"\n--other-phone takes its ordinary partitions all the same.");
}

static int check_model(struct plan *plan)
{
	const char *theirs = plan->source->model, *ours = plan->phone->identity.model;

	if (!*theirs || !*ours)
		log_warning("the model cannot be checked, because %s does not name it",
			    *ours ? source_noun(plan->source) : "the phone");
	plan->foreign = models_differ(theirs, ours);
	if (!plan->foreign || plan->options->other_model)
		return 0;
	return log_fail(-EXDEV,
			"the firmware is for another model: it is for the %s, and this is a %s\n"
			"--other-model takes its ordinary partitions all the same.",
			theirs, ours);
}

int gate_check_origin(struct plan *plan)
{
	const char *theirs = plan->source->firmware, *ours = plan->phone->identity.firmware;
	int error = plan->source->kind == SOURCE_BACKUP ? check_unit(plan) : check_model(plan);

	/* Where images do not show their anti-rollback level, this is all there is to go by. */
	if (!error && *theirs && *ours && strcasecmp(theirs, ours) != 0)
		log_warning("%s is of version %s, and the phone runs %s", source_noun(plan->source),
			    theirs, ours);
	return error;
}

/* 1 if the image is one that only this unit can have made. */
static int proves_unit(const struct plan *plan, const struct source_image *image)
{
	struct laf_changes changes = { 0 };
	uint8_t head[CONTENT_HEAD_SIZE];
	struct extent place;

	if (!partition_tells_unit(image->name) || !image->size ||
	    source_locate(plan->source, image, &plan->phone->storage, &place))
		return 0;
	if (image_read_head(plan->source, image, head) < 0)
		return -EIO;
	if (!memcmp(head, head + 1, (size_t)MIN(image->size, sizeof(head)) - 1))
		return 0;
	place.size = MIN(place.size, image->size);

	int error = changes_find(&changes, &place, plan->source, image, true, NULL);

	changes_release(&changes);
	return error ?: !changes.bytes;
}

int gate_find_doubt(struct plan *plan)
{
	const struct laf_source *source = plan->source;
	int proven = 0;

	if (source->kind == SOURCE_FIRMWARE && (!*source->model || !*plan->phone->identity.model))
		plan->doubt = "nothing shows that it is for this model; 'write' takes it";
	if (source->kind != SOURCE_LOOSE)
		return 0;
	source_for_each_image(source, image)
		if (!proven)
			proven = proves_unit(plan, image);
	if (!proven)
		plan->doubt = "nothing shows that it is this phone's; 'write' takes it";
	return MIN(proven, 0);
}

/* A list's word on whose image this is counts for more than the user's; a file's name for less. */
static int check_partition(const struct plan *plan, const struct laf_step *step)
{
	const struct source_image *image = step->image;
	const char *label = step->place.label;
	bool listed = plan->source->kind != SOURCE_LOOSE;

	if (plan->foreign && step->role != ROLE_ORDINARY)
		return log_fail(-EPERM, "%s %s\nAnother phone's is never written.", label,
				dangers[step->role]);
	if (partitions_are_copies(image->partition, label))
		return 0;
	if (listed)
		return log_fail(-EPERM, "%s is the image of %s, not of %s", image->path,
				image->partition, label);
	if (plan->options->sha256 || (!storage_find(&plan->phone->storage, image->partition) &&
				      !partition_is_table(image->partition)))
		return 0;
	return log_fail(
		-EPERM,
		"%s is named like the image of %s, not of %s\nCheck the name." UNLESS_VOUCHED,
		image->path, image->partition, label);
}

static int check_sums(const struct plan *plan, const struct laf_step *step,
		      struct certificate *certificate, struct laf_progress *progress)
{
	const struct source_image *image = step->image;
	struct sums sums = { 0 };

	if (plan->options->sha256 && sums_add(&sums, plan->options->sha256, "--sha256") < 0)
		return -EINVAL;

	const char *fault = image_examine(plan->source, image, &sums, certificate, false, progress);

	if (fault)
		return log_fail(-EBADMSG, "%s is not written: %s",
				image->packed ? image->name : image->path, fault);
	return 0;
}

static int read_heads(const struct plan *plan, const struct laf_step *step, uint8_t *wanted,
		      uint8_t *held)
{
	struct extent start = step->place;
	const uint8_t *data;

	start.size = MIN(start.size, CONTENT_HEAD_SIZE);
	if (extent_read(&start, 0, &data) < 0)
		return -EIO;
	memcpy(held, data, (size_t)start.size);
	return image_read_head(plan->source, step->image, wanted);
}

static bool may_replace(const struct content *wanted, const struct content *held)
{
	if (!held || held == wanted || held->class == CONTENT_WRAPPER)
		return true;
	return held->class == CONTENT_FILE_SYSTEM && (!wanted || wanted->class != CONTENT_FIRMWARE);
}

static int check_content(const struct plan *plan, const struct laf_step *step)
{
	uint8_t wanted_head[CONTENT_HEAD_SIZE], held_head[CONTENT_HEAD_SIZE] = { 0 };
	const struct source_image *image = step->image;
	const char *name = image->packed ? image->name : image->path;

	/* A listed image is what its partition held, but a boot loader may have been broken then.
	 */
	if (plan->options->sha256 || image->table ||
	    (plan->source->kind != SOURCE_LOOSE && step->role != ROLE_BOOT_CHAIN))
		return 0;
	if (read_heads(plan, step, wanted_head, held_head) < 0)
		return -EIO;

	const struct content *wanted = content_identify(wanted_head);
	const struct content *held = content_identify(held_head);

	if (wanted && wanted->class == CONTENT_WRAPPER)
		return log_fail(-EINVAL, "%s is %s\n%s" UNLESS_VOUCHED, name, wanted->name,
				wanted->advice);
	if (!may_replace(wanted, held))
		return log_fail(
			-EINVAL, "%s holds %s, but %s is %s\nCheck the file." UNLESS_VOUCHED,
			step->place.label, held->name, name, wanted ? wanted->name : "not one");
	if (content_least_size(wanted_head) > image->size)
		return log_fail(-EINVAL,
				"%s is cut short: its header describes %" PRIu64
				" bytes\nFetch it again." UNLESS_VOUCHED,
				name, content_least_size(wanted_head));
	return 0;
}

static int check_signature(const struct plan *plan, const struct laf_step *step,
			   const struct certificate *wanted)
{
	bool trusted = !step->image || plan->options->sha256 || plan->source->kind == SOURCE_BACKUP;
	struct certificate held;

	if (rollback_read(&step->place, &held) < 0)
		return -EIO;
	if (rollback_check(plan, step, wanted, &held) < 0)
		return -EPERM;
	/* Many boot loaders begin with no known mark, and end in their certificates. */
	if (!trusted && held.has_level && !wanted->has_level)
		return log_fail(-EINVAL,
				"%s holds a signed image, but %s has no signature\n"
				"It is cut short, or no boot loader." UNLESS_VOUCHED,
				step->place.label, step->image->name);
	if (!trusted && wanted->has_level && held.has_level && wanted->type != held.type)
		return log_fail(
			-EINVAL,
			"%s is signed as an image of type %#" PRIx32 ", but %s holds one of "
			"type %#" PRIx32 "\nIt is meant for another partition." UNLESS_VOUCHED,
			step->image->name, wanted->type, step->place.label, held.type);
	if (!trusted && wanted->has_hardware && held.has_hardware &&
	    wanted->hardware != held.hardware)
		return log_fail(-EINVAL,
				"%s is signed for the hardware %016" PRIX64
				", but this is %016" PRIX64
				"\nIt is meant for another model." UNLESS_VOUCHED,
				step->image->name, wanted->hardware, held.hardware);
	return 0;
}

static int check_step(const struct plan *plan, struct laf_step *step, struct laf_progress *progress)
{
	bool may_be_signed = (step->role == ROLE_BOOT_CHAIN || step->role == ROLE_UNKNOWN) &&
			     !(step->image && step->image->table);
	struct certificate wanted = { 0 };

	if (step->action == STEP_ERASE)
		return may_be_signed ? check_signature(plan, step, &wanted) : 0;
	progress->subject = step->place.label;
	if (check_partition(plan, step) < 0 ||
	    check_sums(plan, step, may_be_signed ? &wanted : NULL, progress) < 0 ||
	    changes_find(&step->changes, &step->extent, plan->source, step->image, false,
			 progress) < 0)
		return -EPERM;
	if (!step->changes.bytes) {
		step->action = STEP_UNCHANGED;
		return 0;
	}
	progress_stop(progress);
	if (check_content(plan, step) < 0)
		return -EINVAL;
	return may_be_signed ? check_signature(plan, step, &wanted) : 0;
}

static bool is_pending(const struct laf_step *step)
{
	return step->action == STEP_WRITE || step->action == STEP_ERASE;
}

static int check_steps(const struct plan *plan, bool guarded, struct laf_progress *progress)
{
	plan_for_each_step(plan, step)
		if (is_pending(step) && (step->role != ROLE_ORDINARY) == guarded &&
		    check_step(plan, step, progress) < 0)
			return -EPERM;
	return 0;
}

static int check_leave(const struct plan *plan)
{
	bool needed = false;

	plan_for_each_step(plan, step) {
		if (!is_pending(step) || step->role == ROLE_ORDINARY ||
		    plan->options->allow_critical)
			continue;
		if (plan->count == 1)
			return log_fail(
				-EPERM,
				"%s %s\nIf you are sure, and have a backup, add --allow-critical.",
				step->place.label, dangers[step->role]);
		log_error("%s (%s) differs from %s", step->place.label,
			  partition_role_name(step->role), source_noun(plan->source));
		needed = true;
	}
	if (!needed)
		return 0;
	return log_fail(-EPERM,
			"nothing was written, because critical partitions would change\n"
			"Add --skip-critical to leave them, or --allow-critical to write them.");
}

/* An entry that shares sectors with another would carry a write past the other's guard. */
static int check_places(const struct plan *plan)
{
	plan_for_each_step(plan, step) {
		const struct partition *partition =
			storage_find(&plan->phone->storage, step->place.label);
		struct extent unused;

		if (!is_pending(step))
			continue;
		if (partition && partition_extent(partition, true, &unused) < 0)
			return -ERANGE;
		for (const struct laf_step *other = plan->steps; other < step; other++)
			if (is_pending(other) && !strcmp(other->place.label, step->place.label))
				return log_fail(-EEXIST,
						"both %s and %s are images of %s\nChoose one with "
						"--variant or --exclude.",
						other->image->name, step->image->name,
						step->place.label);
	}
	return 0;
}

int gate_pass(struct plan *plan)
{
	struct laf_progress progress = progress_start("checking", 0);

	plan_for_each_step(plan, step)
		if (step->action == STEP_WRITE)
			progress.total += step->image->size + step->extent.size;
	/* The guarded partitions are small, so a refusal comes before the long comparisons. */
	plan->passed = !check_places(plan) && !check_steps(plan, true, &progress) &&
		       !check_leave(plan) && !check_steps(plan, false, &progress);
	progress_stop(&progress);
	return plan->passed ? 0 : -EPERM;
}
