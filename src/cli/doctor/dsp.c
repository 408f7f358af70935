/* What both generations of Qualcomm's sensor firmware need: QRTR, and a DSP that runs. */
#include <errno.h>
#include <string.h>

#include "base/text.h"
#include "cli/doctor/doctor.h"

static void check_qrtr(struct doctor *doctor, int probed)
{
	if (probed == -EAFNOSUPPORT)
		found_problem(
			doctor, "QRTR",
			"Run 'modprobe qrtr qrtr-smd', or build the kernel with CONFIG_QRTR and CONFIG_QRTR_SMD.",
			"the kernel has no QRTR sockets");
	else if (probed < 0)
		found_problem(doctor, "QRTR", "Before Linux 5.7, start qrtr-ns.",
			      "the name service does not answer: %s", strerror(-probed));
	else
		found_well(doctor, "QRTR", "the name service answers");
}

/* The SLPI if there is one, else the ADSP. */
static const char *find_processor(const glob_t *processors)
{
	static const char *const kinds[] = { "slpi", "adsp" };
	char text[ATTRIBUTE_MAX];

	for (size_t kind = 0; kind < ARRAY_SIZE(kinds); kind++)
		for (size_t i = 0; i < processors->gl_pathc; i++)
			if (strstr(look_at(processors->gl_pathv[i], "name", text), kinds[kind]) ||
			    strstr(look_at(processors->gl_pathv[i], "firmware", text), kinds[kind]))
				return processors->gl_pathv[i];
	return NULL;
}

static void check_processor(struct doctor *doctor)
{
	automatches glob_t processors = { 0 };
	char state[ATTRIBUTE_MAX], firmware[ATTRIBUTE_MAX], pattern[2 * ATTRIBUTE_MAX];

	look_for(doctor, "/sys/class/remoteproc/*", &processors);

	const char *processor = find_processor(&processors);

	if (!processor) {
		found_problem(doctor, "sensor DSP",
			      "Enable the SLPI or ADSP in the device tree, and load qcom_q6v5_pas.",
			      "the kernel knows no SLPI or ADSP");
		return;
	}
	look_at(processor, "state", state);
	text_format(pattern, sizeof(pattern), "/lib/firmware/%s*",
		    look_at(processor, "firmware", firmware));
	if (!strcmp(state, "running") || !strcmp(state, "attached"))
		found_well(doctor, "sensor DSP", "runs %s", firmware);
	else if (!look_exists(doctor, pattern))
		found_problem(
			doctor, "sensor DSP",
			"Install the phone's firmware package, or extract it with droid-juicer.",
			"its firmware /lib/firmware/%s is missing", firmware);
	else
		found_problem(doctor, "sensor DSP",
			      "Write 'start' to its state file, and see what dmesg says.",
			      "%s is %s", processor, state);
}

void check_sensor_dsp(struct doctor *doctor, int probed)
{
	doctor->has_sensor_hardware = true;
	check_qrtr(doctor, probed);
	check_processor(doctor);
}
