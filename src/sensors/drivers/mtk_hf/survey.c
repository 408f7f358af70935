#include "sensors/drivers/mtk_hf/survey.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/file.h"
#include "base/log.h"
#include "sensors/drivers/common/mediatek/factory.h"
#include "sensors/drivers/mtk_hf/device.h"

#define PROC_BYTES 32768
/* The hub's FIFO does not tell its size. This is the kernel's queue. */
#define FIFO_EVENTS 128
/* After so many, one driver that never finishes starting no longer hides the others. */
#define WAITING_SURVEYS 20

static void add_part(struct mtk_survey *survey, struct mtk_part part)
{
	if (mtk_survey_find(survey, part.kind->number))
		return;
	part.unit = 1;
	part.fifo_events = FIFO_EVENTS;
	part.is_corrected = true;
	survey->parts[survey->count++] = part;
}

static void list_by_ioctl(int fd, struct mtk_survey *survey)
{
	for (const struct mtk_kind *kind = mtk_kinds; kind < mtk_kinds + MTK_KINDS; kind++) {
		uint8_t present[HF_SIZE_MAX] = { 0 }, description[HF_SIZE_MAX] = { 0 };
		struct mtk_part part = { kind };

		if (hf_ask(fd, survey->sizes.argument, HF_IS_PRESENT, kind->number, present) ||
		    !present[0] ||
		    hf_ask(fd, survey->sizes.argument, HF_DESCRIBE, kind->number, description))
			continue;
		hf_description_decode(description, &part);
		add_part(survey, part);
	}
}

static void list_by_proc(int root, struct mtk_survey *survey)
{
	autoclose int fd = openat(root, "proc/hf_manager", O_RDONLY | O_CLOEXEC);
	autofree char *text = calloc(1, PROC_BYTES);
	char *rest = text, *line;

	if (fd < 0 || !text || fd_read_all(fd, text, PROC_BYTES - 1) < 0)
		return;
	while ((line = strsep(&rest, "\n"))) {
		struct mtk_part part = { 0 };

		if (hf_proc_line_decode(line, &part))
			add_part(survey, part);
	}
}

/* A kernel that cannot tell counts as ready. */
static bool is_ready(int fd, size_t argument_size)
{
	uint8_t ready[HF_SIZE_MAX] = { 0 };

	return !argument_size || hf_argument_is_old(argument_size) ||
	       hf_ask(fd, argument_size, HF_IS_READY, 0, ready) || ready[0];
}

static void prepare(int root, int fd, size_t command_size, const struct mtk_kind *kind)
{
	int32_t words[MTK_FACTORY_WORDS];
	struct hf_command load = { kind->number, HF_LOAD_CALIBRATION, .words = words,
				   .word_count = mtk_factory_read(root, kind->number, words) };
	int error = load.word_count ? hf_send(fd, command_size, &load) : 0;

	if (error)
		log_warning("the hub refuses the factory's calibration of its %s: %s",
			    mtk_kind_name(kind), strerror(-error));

	/* Closing stops nothing, so an opener that crashed has left its sensors on. This ends that.
	 */
	if (!hf_send(fd, command_size,
		     &(struct hf_command){ kind->number, HF_ENABLE, { true, 200 * NS_PER_MS } }))
		hf_send(fd, command_size, &(struct hf_command){ kind->number, HF_DISABLE });
}

void hf_survey(const struct mtk_phone *phone, struct mtk_survey *survey)
{
	autoclose int fd = openat(phone->root, HF_NODE_PATH, O_RDWR | O_NONBLOCK | O_CLOEXEC);
	struct mtk_sizes *sizes = &survey->sizes;

	if (fd < 0) {
		if (!phone->surveys)
			log_warning("cannot open /" HF_NODE_PATH ": %s; trying again\n%s",
				    strerror(errno), PERMISSION_ADVICE);
		return;
	}
	*sizes = phone->last.sizes;
	if (!sizes->record)
		*sizes = (struct mtk_sizes){ hf_probe_argument(fd), hf_probe_record(fd) };

	bool ready = is_ready(fd, sizes->argument);

	if (sizes->argument && (ready || phone->surveys >= WAITING_SURVEYS))
		list_by_ioctl(fd, survey);
	if (!sizes->argument)
		list_by_proc(phone->root, survey);
	if (survey->count && !sizes->command)
		sizes->command = hf_probe_command(fd, survey->parts[0].kind->number);
	if (!sizes->record || (survey->count && !sizes->command)) {
		log_error("/" HF_NODE_PATH " takes no %s of up to %d bytes, so this kernel is "
			  "not supported",
			  sizes->record ? "command" : "record", HF_SIZE_MAX);
		*survey = (struct mtk_survey){ .is_final = true };
		return;
	}

	survey->is_final = ready && survey->count;
	survey->is_starting = !survey->is_final && phone->surveys < WAITING_SURVEYS;
	if (survey->is_starting && !phone->surveys)
		log_info("waiting for MediaTek's sensor hub to start");
	if (!survey->count && phone->surveys == WAITING_SURVEYS)
		log_warning("/" HF_NODE_PATH " still has no sensor\n"
			    "Check that the module sensorhub is loaded, and has its firmware.");
	for (size_t i = 0; i < survey->count; i++)
		if (!mtk_survey_find(&phone->last, survey->parts[i].kind->number))
			prepare(phone->root, fd, sizes->command, survey->parts[i].kind);
}
