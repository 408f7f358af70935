#include "laf/write/plan.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "laf/backup/verify.h"
#include "laf/host/interrupt.h"
#include "laf/phone/transfer.h"

int plan_add(struct plan *plan, const struct extent *extent, enum partition_role role,
	     const char *path)
{
	struct laf_step *steps = reallocarray(plan->steps, plan->count + 1, sizeof(*steps));
	struct stat status = { 0 };

	if (!steps)
		return log_fail(-ENOMEM, "out of memory");
	plan->steps = steps;
	/* A file that is missing is reported when it is checked. */
	stat(path, &status);
	steps[plan->count] =
		(struct laf_step){ STEP_WRITE, role, *extent, strdup(path), status.st_mtim };
	return steps[plan->count++].path ? 0 : log_fail(-ENOMEM, "out of memory");
}

uint64_t plan_bytes(const struct plan *plan)
{
	uint64_t bytes = 0;

	for (size_t i = 0; i < plan->count; i++)
		bytes += plan->steps[i].action == STEP_WRITE ? plan->steps[i].extent.size : 0;
	return bytes;
}

static bool is_as_checked(const struct laf_step *step, int fd)
{
	struct stat status;

	return !fstat(fd, &status) && status.st_mtim.tv_sec == step->modified.tv_sec &&
	       status.st_mtim.tv_nsec == step->modified.tv_nsec;
}

static int run_step(const struct laf_step *step, struct laf_progress *progress)
{
	uint64_t size, done_before = progress->done;
	autoclose int fd = local_open(step->path, &size);

	if (laf_interrupted())
		return log_fail(-EINTR, "interrupted before %s was begun", step->extent.label);
	if (fd < 0)
		return log_fail(fd, "cannot open %s: %s", step->path, local_strerror(fd));
	if (size != step->extent.size || !is_as_checked(step, fd))
		return log_fail(-ESTALE,
				"%s has changed since it was checked, so it is not written",
				step->path);
	if (disk_reopen(step->extent.disk) < 0)
		return -EIO;
	progress->subject = step->extent.label;

	/* Half of a critical partition is worse than a moment's wait. */
	laf_interrupt_defer(step->role != ROLE_ORDINARY);

	int error = transfer_store(&step->extent, fd, progress);

	laf_interrupt_defer(false);
	if (!error && !is_as_checked(step, fd))
		error = log_fail(-ESTALE, "%s changed while it was being written", step->path);
	/* A write that got no reply may have been stored; one that was refused was not. */
	if (error && (error != -EREMOTEIO || progress->done != done_before))
		log_error("%s may be partly written\n"
			  "Keep the phone in download mode, and write it again before you reboot.",
			  step->extent.label);
	return error;
}

int plan_run(const struct plan *plan)
{
	static const enum partition_role order[] = { ROLE_ORDINARY, ROLE_IDENTITY,
						     ROLE_BOOT_CHAIN };
	struct laf_progress progress = progress_start("writing", 2 * plan_bytes(plan));
	int error = 0;

	for (size_t i = 0; i < ARRAY_SIZE(order); i++)
		for (const struct laf_step *step = plan->steps;
		     !error && step < plan->steps + plan->count; step++)
			if (step->action == STEP_WRITE && step->role == order[i])
				error = run_step(step, &progress);
	progress_stop(&progress);
	return error;
}

void plan_release(struct plan *plan)
{
	while (plan->count)
		free(plan->steps[--plan->count].path);
	free(take_pointer(plan->steps));
}

int plan_guard(const char *label, enum partition_role role, bool allowed)
{
	if (role == ROLE_ORDINARY || allowed)
		return 0;
	return log_fail(-EPERM, "%s %s\nIf you are sure, and have a backup, add --allow-critical.",
			label,
			role == ROLE_BOOT_CHAIN
				? "is part of the boot chain: a mistake there bricks the phone"
				: "holds this unit's identity, which no firmware file can replace");
}

int plan_check_phone(const struct manifest *manifest, struct laf_phone *phone,
		     const struct plan_options *options)
{
	enum likeness likeness = identity_compare(&manifest->phone, &phone->identity);

	if (options->other_phone &&
	    (likeness == LIKENESS_OTHER_UNIT || likeness == LIKENESS_UNKNOWN))
		return 1;
	return manifest_require_phone(
		manifest, phone,
		"\n--other-phone writes it all the same, except for identity partitions.");
}
