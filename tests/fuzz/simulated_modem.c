#include "sim/modem/profile.h"
#include "sim/modem/simulator.h"
#include "tests/fuzz/fuzz.h"

/* The first byte picks QMI or one of the AT profiles. The port is not open, so replies vanish. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	if (!size)
		return 0;

	struct sim_modem *simulator = calloc(1, sizeof(*simulator));
	struct loop *loop = loop_new();
	struct sim_port *port = &simulator->ports[0];
	const char *instead;

	simulator->face = data[0] & 0x80 ? &qmi_face : &at_face;
	simulator->profile = profiles[data[0] % PROFILES];
	simulator->baseband.loop = loop;
	simulator->baseband.hardware = simulator->profile->hardware;
	fuzz_check(!simulator_start(simulator, NULL));
	simulator->face->port_opened(simulator, port);
	messages_receive_text(&simulator->baseband, &simulator->baseband.card.centre, "text", true);
	if (data[0] & 0x40)
		calls_receive(&simulator->baseband, "5550100", &instead);
	for (size_t at = 1; at < size; at += 64) {
		simulator->face->received(simulator, port, data + at, MIN(size - at, 64));
		loop_dispatch(loop, 0);
	}
	simulator->face->port_closed(simulator, port);
	simulator_stop(simulator);
	loop_free(loop);
	free(simulator);
	return 0;
}
