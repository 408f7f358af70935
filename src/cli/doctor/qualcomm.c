/* From the kernel to the Sensor Core's service, in the order in which each needs the one before. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "base/cleanup.h"
#include "base/file.h"
#include "base/machine.h"
#include "base/text.h"
#include "cli/doctor/doctor.h"
#include "fastrpc/locate.h"
#include "qmi/qrtr.h"

#define SENSOR_CORE_SERVICE 400
#define PROBE_TIMEOUT_MS 1000

static bool holds_files(const char *root, const char *directory)
{
	char path[PATH_MAX];
	const struct dirent *entry;

	text_format(path, sizeof(path), "%s/%s", root, directory);

	DIR *listed = opendir(path);

	/* What is closed to us may be open to the server. */
	if (!listed)
		return errno == EACCES;
	do
		entry = readdir(listed);
	while (entry && *entry->d_name == '.');

	bool found = entry;

	closedir(listed);
	return found;
}

/* Either will do: the registry is all that the DSP needs, and can be made from the other. */
static void check_files(struct doctor *doctor)
{
	static const char *const directories[] = {
		"sensors/registry",	     "sensors/config",
		"persist/sensors/registry",  "mnt/vendor/persist/sensors/registry",
		"vendor/etc/sensors/config", "odm/etc/sensors/config",
	};
	char root[PATH_MAX];
	bool found = !fastrpc_find_root(doctor->root, root);

	for (size_t i = 0; found && i < ARRAY_SIZE(directories); i++) {
		if (holds_files(root, directories[i])) {
			found_well(doctor, "vendor files", "%s", root);
			return;
		}
	}
	found_problem(
		doctor, "vendor files",
		"Install the phone's firmware package, or copy Android's /vendor/etc/sensors/config there.",
		"%s/sensors/config is missing or empty, and so is sensors/registry", root);
}

/* hexagonrpcd also serves the audio domains. Its -s attaches it to the sensors domain. */
static bool serves_sensors(const char *process, const char *node)
{
	const char *dsp = strstr(strrchr(node, '/'), "sdsp") ? "fastrpc-sdsp" : "fastrpc-adsp";
	char path[PATH_MAX], words[PATH_MAX] = "";
	bool sensors = false, other_dsp = false;

	text_format(path, sizeof(path), "%s/cmdline", process);

	autoclose int fd = open(path, O_RDONLY | O_CLOEXEC);

	if (fd < 0 || fd_read_all(fd, words, sizeof(words) - 2) <= 0)
		return true;
	for (const char *word = words; *word; word += strlen(word) + 1) {
		sensors |= text_after(word, "-s") != NULL;
		other_dsp |= strstr(word, "/fastrpc-") && !strstr(word, dsp);
	}
	return sensors && !other_dsp;
}

static void check_servers(struct doctor *doctor, const char *node)
{
	automatches glob_t processes = { 0 };
	char name[ATTRIBUTE_MAX];
	size_t ours = 0, others = 0;

	look_for(doctor, "/proc/[0-9]*", &processes);
	for (size_t i = 0; i < processes.gl_pathc; i++) {
		look_at(processes.gl_pathv[i], "comm", name);
		ours += !strcmp(name, "handset-sscrpcd");
		others +=
			!strcmp(name, "hexagonrpcd") && serves_sensors(processes.gl_pathv[i], node);
	}
	if (ours + others > 1)
		found_problem(
			doctor, "file server",
			"Stop all but one. For hexagonrpcd: systemctl disable --now hexagonrpcd hexagonrpcd-sdsp hexagonrpcd-adsp-sensorspd",
			"two servers are on the sensors domain of %s: %s and %s", node,
			ours ? "handset-sscrpcd" : "hexagonrpcd",
			others ? "hexagonrpcd" : "handset-sscrpcd");
	else if (ours || others)
		found_well(doctor, "file server", "%s is running",
			   ours ? "handset-sscrpcd" : "hexagonrpcd");
	else
		found_problem(doctor, "file server", "Start handset-sscrpcd.",
			      "none is running, so the DSP cannot read its registry");
}

static void check_file_server(struct doctor *doctor)
{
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
	check_servers(doctor, node);
}

void check_qualcomm(struct doctor *doctor)
{
	int probed = qrtr_probe(SENSOR_CORE_SERVICE, PROBE_TIMEOUT_MS);

	if (probed <= 0 && !machine_is_qualcomm(doctor->root) &&
	    !look_exists(doctor, "/dev/fastrpc-*")) {
		found_absent(doctor, "Sensor Core", "this is no Qualcomm machine");
		return;
	}
	if (probed <= 0 &&
	    (fastrpc_soc_predates_core(doctor->root) || machine_has_sensor_manager(doctor->root))) {
		found_absent(doctor, "Sensor Core", "chips before the SDM845 have none");
		return;
	}
	check_sensor_dsp(doctor, probed);
	check_file_server(doctor);
	if (probed > 0)
		found_well(doctor, "Sensor Core", "its service is announced");
	else
		found_problem(doctor, "Sensor Core", "Mend what stands above first.",
			      "QRTR service %d is not announced", SENSOR_CORE_SERVICE);
}
