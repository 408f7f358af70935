#include "sensors/drivers/akm8976/akmd.h"

#include "base/command.h"
#include "sensors/drivers/akm8976/kernel.h"
#include "sensors/drivers/akm8976/settings.h"

static const char *device_path = AKM_DEVICE_PATH, *settings_path = AKM_SETTINGS_PATH;

static const struct flag flags[] = {
	FLAG_STRING("device", "PATH", &device_path,
		    "The driver's node (default " AKM_DEVICE_PATH ")"),
	FLAG_STRING("settings", "FILE", &settings_path,
		    "The calibration (default " AKM_SETTINGS_PATH ")"),
};

static int run(int count, char **operands)
{
	return akmd_run(device_path, settings_path);
}

static const struct command akmd = {
	.name = "handset-akmd",
	.summary = "Drive the AKM8976A compass and accelerometer, in place of akmd",
	.details =
		"Without a settings file, the phone must lie face up and still when the sensors\n"
		"are first used.",
	.example = "handset-akmd --settings /var/lib/handset/akmd_set.txt",
	COMMAND_FLAGS(flags),
	.run = run,
};

int main(int argc, char **argv)
{
	return command_main(&akmd, argc, argv);
}
