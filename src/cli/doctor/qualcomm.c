/* From the kernel to the Sensor Core's service, in the order in which each needs the one before. */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "base/machine.h"
#include "base/text.h"
#include "cli/doctor/doctor.h"
#include "fastrpc/locate.h"
#include "qmi/qrtr.h"

#define SENSOR_CORE_SERVICE 400
#define PROBE_TIMEOUT_MS 1000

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
			      "Enable the SLPI in the device tree, and load qcom_q6v5_pas.",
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

static void check_files(struct doctor *doctor)
{
	char root[PATH_MAX], config[PATH_MAX];
	bool found = !fastrpc_find_root(doctor->root, root);

	text_format(config, sizeof(config), "%s/sensors/config", root);
	if (found && !access(config, F_OK))
		found_well(doctor, "vendor files", "%s", root);
	else
		found_problem(
			doctor, "vendor files",
			"Install the phone's firmware package, or copy Android's /vendor/etc/sensors/config there.",
			"%s is missing", config);
}

static void check_file_server(struct doctor *doctor)
{
	bool ours = look_is_running(doctor, "handset-sscrpcd"),
	     other = look_is_running(doctor, "hexagonrpcd");
	char node[PATH_MAX];

	if (fastrpc_find_device(doctor->root, node) < 0)
		found_problem(
			doctor, "FastRPC",
			"It appears while the DSP runs, in a kernel with CONFIG_QCOM_FASTRPC.",
			"%s is missing", node);
	else
		check_node(doctor, "FastRPC", node, "fastrpc",
			   "Install 62-handset-fastrpc.rules, then run 'udevadm trigger'.");
	check_files(doctor);
	if (ours || other)
		found_well(doctor, "file server", "%s is running",
			   ours ? "handset-sscrpcd" : "hexagonrpcd");
	else
		found_problem(doctor, "file server", "Start handset-sscrpcd.",
			      "none is running, so the DSP cannot read its registry");
}

void check_qualcomm(struct doctor *doctor)
{
	int probed = qrtr_probe(SENSOR_CORE_SERVICE, PROBE_TIMEOUT_MS);

	if (probed <= 0 && !machine_is_qualcomm(doctor->root) &&
	    !look_exists(doctor, "/dev/fastrpc-*")) {
		found_absent(doctor, "Sensor Core", "this is no Qualcomm machine");
		return;
	}
	doctor->has_sensor_hardware = true;
	check_qrtr(doctor, probed);
	check_processor(doctor);
	check_file_server(doctor);
	if (probed > 0)
		found_well(doctor, "Sensor Core", "its service is announced");
	else
		found_problem(
			doctor, "Sensor Core",
			"Mend what stands above first. Chips before the SDM845 have no Sensor Core.",
			"QRTR service %d is not announced", SENSOR_CORE_SERVICE);
}
