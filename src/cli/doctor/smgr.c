/* From the kernel to the Sensor Manager's service, in the order in which each needs the last. */
#include <errno.h>
#include <string.h>

#include "base/machine.h"
#include "cli/doctor/doctor.h"
#include "qmi/link.h"
#include "qmi/qrtr.h"
#include "sensors/drivers/smgr/protocol.h"
#include "sensors/drivers/smgr/registry_file.h"

#define PROBE_TIMEOUT_MS 1000
#define MANAGER "Sensor Manager"
#define REGISTRY "sensor registry"

/* Some boards with these chips wire their sensors to the CPU, and leave the DSP out. */
static bool has_own_accelerometer(const struct doctor *doctor)
{
	automatches glob_t channels = { 0 };

	/* The manager's kernel driver has no such files. */
	return look_for(doctor, "/sys/bus/iio/devices/*/in_accel_x_raw", &channels);
}

static void check_registry(struct doctor *doctor)
{
	static struct smgr_registry_file file;
	int error = smgr_registry_load(&file, doctor->root, NULL);
	bool is_served = qrtr_probe(SMGR_REGISTRY_SERVICE, PROBE_TIMEOUT_MS) > 0;

	/* Whoever serves it has found a file, if only in a place of its own. */
	if (!*file.fault)
		found_well(doctor, "sns.reg", "%s", file.path);
	else if (!is_served)
		found_problem(doctor, "sns.reg", SMGR_REGISTRY_ADVICE, "%s", file.fault);
	else if (!error)
		found_well(doctor, "sns.reg", "%s; older firmware may need no more", file.fault);

	if (is_served)
		found_well(doctor, REGISTRY, "its service is announced");
	else
		found_problem(doctor, REGISTRY,
			      error ? "Mend what stands above first."
				    : "Start handset-sensord, or restart it, and read its log.",
			      "nobody serves it (QRTR service %d), and the DSP waits for that",
			      SMGR_REGISTRY_SERVICE);
}

void check_sensor_manager(struct doctor *doctor)
{
	static const struct qmi_endpoint manager = { SMGR_SERVICE, SMGR_VERSION, SMGR_INSTANCE };
	int probed = qrtr_probe_endpoint(&manager, PROBE_TIMEOUT_MS);

	if (probed <= 0 && !machine_has_sensor_manager(doctor->root)) {
		found_absent(doctor, MANAGER, "this machine's chip has none");
		return;
	}
	if (probed <= 0 && look_for_halium(doctor)) {
		found_absent(doctor, MANAGER, "on Halium it belongs to the vendor's Android");
		return;
	}
	if (probed <= 0 && has_own_accelerometer(doctor)) {
		found_absent(doctor, MANAGER, "it does not run; the kernel drives the sensors");
		return;
	}
	check_sensor_dsp(doctor, probed);
	check_registry(doctor);
	if (probed > 0)
		found_well(doctor, MANAGER, "its service is announced");
	else
		found_problem(
			doctor, MANAGER,
			"Mend what stands above first. If all is well there, check that sns.reg is this phone's own, and reboot.",
			"QRTR service %d is not announced", SMGR_SERVICE);
}
