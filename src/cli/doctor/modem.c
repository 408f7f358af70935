#include "cli/doctor/doctor.h"
#include "cli/modem/ports.h"

void check_modem(struct doctor *doctor)
{
	static const char *const patterns[] = { MODEM_PORT_PATTERNS };
	automatches glob_t ports = { 0 };
	bool on_qrtr = modem_is_on_qrtr();

	for (size_t i = 0; i < ARRAY_SIZE(patterns); i++)
		look_for(doctor, patterns[i], &ports);
	if (!on_qrtr && !ports.gl_pathc) {
		found_absent(
			doctor, "modem",
			"there is no modem port, and none on QRTR (where it needs rmtfs running)");
		return;
	}

	if (on_qrtr)
		found_well(doctor, "modem", "on QRTR: use --device qrtr");
	for (size_t i = 0; i < ports.gl_pathc; i++)
		check_node(doctor, "modem port", ports.gl_pathv[i], NULL,
			   "Join the group that owns it, often dialout, or run as root.");
	if (look_is_running(doctor, "ModemManager"))
		found_problem(
			doctor, "ModemManager",
			"Stop it before Handset uses the modem: 'systemctl stop ModemManager'.",
			"it is running, and would take replies and messages");
}
