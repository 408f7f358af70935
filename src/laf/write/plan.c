#include "laf/write/plan.h"

#include <assert.h>
#include <errno.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "laf/host/interrupt.h"

struct laf_step *plan_add(struct plan *plan, const struct source_image *image,
			  const struct extent *place)
{
	struct laf_step *step = reallocarray(plan->steps, plan->count + 1, sizeof(*step));

	if (!step) {
		log_error("out of memory");
		return NULL;
	}
	plan->steps = step;
	step += plan->count++;
	*step = (struct laf_step){ image ? STEP_WRITE : STEP_ERASE, partition_role(place->label),
				   .image = image, .place = *place, .extent = *place };
	if (image) {
		step->extent.size = MIN(image->size, place->size);
		/* A file that is missing is reported when it is checked. */
		stat(image->path, &step->file);
	}
	return step;
}

uint64_t plan_bytes(const struct plan *plan)
{
	uint64_t bytes = 0;

	plan_for_each_step(plan, step)
		bytes += step->action == STEP_WRITE ? step->changes.bytes : 0;
	return bytes;
}

static bool is_as_checked(const struct laf_step *step)
{
	const struct stat *then = &step->file;
	struct stat now;

	return !stat(step->image->path, &now) && now.st_ino == then->st_ino &&
	       now.st_size == then->st_size && now.st_mtim.tv_sec == then->st_mtim.tv_sec &&
	       now.st_mtim.tv_nsec == then->st_mtim.tv_nsec;
}

static int write_step(const struct plan *plan, struct laf_step *step, struct laf_progress *progress)
{
	if (!is_as_checked(step))
		return log_fail(-ESTALE,
				"%s has changed since it was checked, so it is not written",
				step->image->path);
	progress->subject = step->extent.label;

	/* Half of a guarded partition is worse than a moment's wait. */
	laf_interrupt_defer(step->role != ROLE_ORDINARY);

	int error =
		changes_store(&step->changes, &step->extent, plan->source, step->image, progress);

	/* So is a boot chain that is half of one firmware and half of another. */
	laf_interrupt_defer(step->role == ROLE_BOOT_CHAIN || step->role == ROLE_UNKNOWN);
	if (!error && !is_as_checked(step))
		return log_fail(-ESTALE, "%s changed while it was being written",
				step->image->path);
	return error;
}

static int run_step(const struct plan *plan, struct laf_step *step, struct laf_progress *progress)
{
	if (laf_interrupted())
		return log_fail(-EINTR, "interrupted before %s was begun", step->extent.label);

	int error = step->action == STEP_ERASE ? changes_erase(&step->changes, &step->extent,
							       plan->options->irreversible)
					       : write_step(plan, step, progress);

	if (error && step->changes.touched)
		log_error("%s may be partly %s\n"
			  "Keep the phone in download mode, and run the command again before you "
			  "reboot.",
			  step->extent.label, step->action == STEP_ERASE ? "erased" : "written");
	return error;
}

static void tell_what_is_left(const struct plan *plan)
{
	bool touched = false, chain_touched = false;

	plan_for_each_step(plan, step) {
		touched |= step->changes.touched;
		chain_touched |= step->changes.touched &&
				 (step->role == ROLE_BOOT_CHAIN || step->role == ROLE_UNKNOWN);
	}
	if (!touched) {
		log_error("nothing changed on the phone");
		return;
	}
	plan_for_each_step(plan, step)
		if (step->action == STEP_WRITE && !step->changes.touched)
			log_error("%s was not written%s", step->extent.label,
				  step->role == ROLE_BOOT_CHAIN && chain_touched
					  ? ": do not reboot with half of a boot chain"
					  : "");
}

int plan_run(const struct plan *plan)
{
	static const enum partition_role order[] = { ROLE_ORDINARY, ROLE_IDENTITY, ROLE_UNKNOWN,
						     ROLE_BOOT_CHAIN };
	struct laf_progress progress = progress_start("writing", 2 * plan_bytes(plan));
	bool stopped = false;
	int error = 0;

	assert(plan->passed);
	for (size_t i = 0; i < ARRAY_SIZE(order); i++) {
		plan_for_each_step(plan, step) {
			if (stopped || step->role != order[i] ||
			    (step->action != STEP_WRITE && step->action != STEP_ERASE))
				continue;

			int result = run_step(plan, step, &progress);
			/* A write-protected partition need not keep the others from being mended.
			 */
			bool harmless = result == -EROFS && !step->changes.touched &&
					step->role != ROLE_BOOT_CHAIN;

			stopped = result && !harmless;
			error = error ?: result;
		}
	}
	laf_interrupt_defer(false);
	progress_stop(&progress);
	if (error)
		tell_what_is_left(plan);
	return error;
}

void plan_release(struct plan *plan)
{
	while (plan->count)
		changes_release(&plan->steps[--plan->count].changes);
	free(take_pointer(plan->steps));
}
