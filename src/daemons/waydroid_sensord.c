#include "base/command.h"
#include "sensors/waydroid/server.h"

static int run(int count, char **operands)
{
	return waydroid_serve(operands[0]);
}

static const struct command waydroid_sensord = {
	.name = "waydroid-sensord",
	.operands = "NODE",
	.summary = "Give the phone's sensors to Android in Waydroid",
	.details =
		"Waydroid starts it by itself. NODE is the container's hwbinder device. The sensors\n"
		"come from handset-sensord, on $HANDSET_SOCKET or /run/handset/sensors.",
	.example = "waydroid-sensord /dev/anbox-hwbinder",
	.min_operands = 1,
	.max_operands = 1,
	.run = run,
};

int main(int argc, char **argv)
{
	return command_main(&waydroid_sensord, argc, argv);
}
