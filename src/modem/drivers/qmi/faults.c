#include "modem/drivers/qmi/faults.h"

#include "modem/drivers/qmi/numbers.h"

static const struct fault {
	int number;
	const char *name;
	enum modem_error error;
} faults[] = {
	{ QMI_FAULT_MALFORMED, "malformed message", MODEM_ERROR_FAILED },
	{ QMI_FAULT_INTERNAL, "internal error", MODEM_ERROR_FAILED },
	{ QMI_FAULT_ABORTED, "aborted", MODEM_ERROR_CANCELLED },
	{ QMI_FAULT_CLIENTS_EXHAUSTED, "no client is free", MODEM_ERROR_BUSY },
	{ QMI_FAULT_INVALID_CLIENT, "unknown client", MODEM_ERROR_UNAVAILABLE },
	{ QMI_FAULT_INVALID_HANDLE, "unknown handle", MODEM_ERROR_NOT_FOUND },
	{ QMI_FAULT_INCORRECT_PIN, "incorrect PIN", MODEM_ERROR_WRONG_PASSWORD },
	{ QMI_FAULT_NO_NETWORK, "no network found", MODEM_ERROR_NO_NETWORK },
	{ QMI_FAULT_CALL_FAILED, "call failed", MODEM_ERROR_FAILED },
	{ QMI_FAULT_OUT_OF_CALL, "not in a call", MODEM_ERROR_FAILED },
	{ QMI_FAULT_NOT_PROVISIONED, "not provisioned", MODEM_ERROR_FAILED },
	{ QMI_FAULT_MISSING_ARGUMENT, "missing argument", MODEM_ERROR_FAILED },
	{ QMI_FAULT_DEVICE_IN_USE, "device in use", MODEM_ERROR_BUSY },
	{ QMI_FAULT_DEVICE_UNSUPPORTED, "not supported by the device", MODEM_ERROR_UNSUPPORTED },
	{ QMI_FAULT_NO_EFFECT, "no effect", MODEM_ERROR_FAILED },
	{ QMI_FAULT_PIN_BLOCKED, "PIN blocked", MODEM_ERROR_NEEDS_PUK },
	{ QMI_FAULT_PIN_DEAD, "PIN blocked for good", MODEM_ERROR_FAILED },
	{ QMI_FAULT_UIM_UNINITIALISED, "SIM not initialised", MODEM_ERROR_BUSY },
	{ QMI_FAULT_INVALID_ID, "unknown id", MODEM_ERROR_NOT_FOUND },
	{ QMI_FAULT_INVALID_ARGUMENT, "invalid argument", MODEM_ERROR_FAILED },
	{ QMI_FAULT_INVALID_INDEX, "invalid index", MODEM_ERROR_NOT_FOUND },
	{ QMI_FAULT_NO_ENTRY, "no entry", MODEM_ERROR_NOT_FOUND },
	{ QMI_FAULT_DEVICE_NOT_READY, "device not ready", MODEM_ERROR_BUSY },
	{ QMI_FAULT_NETWORK_NOT_READY, "network not ready", MODEM_ERROR_NO_NETWORK },
	{ QMI_FAULT_SMS_CAUSE, "refused by the network", MODEM_ERROR_FAILED },
	{ QMI_FAULT_SMS_NOT_SENT, "message not sent", MODEM_ERROR_FAILED },
	{ QMI_FAULT_SMS_NOT_DELIVERED, "message not delivered", MODEM_ERROR_FAILED },
	{ QMI_FAULT_INVALID_COMMAND, "unknown message", MODEM_ERROR_UNSUPPORTED },
	{ QMI_FAULT_NO_INFORMATION, "no information", MODEM_ERROR_NOT_FOUND },
	{ QMI_FAULT_FILE_NOT_FOUND, "no such file", MODEM_ERROR_NOT_FOUND },
	{ QMI_FAULT_ACCESS_DENIED, "access denied", MODEM_ERROR_FAILED },
	{ QMI_FAULT_FIXED_DIALLING, "fixed dialling", MODEM_ERROR_FIXED_DIALLING },
	{ QMI_FAULT_NO_RADIO, "no radio", MODEM_ERROR_RADIO_OFF },
	{ QMI_FAULT_NOT_SUPPORTED, "not supported", MODEM_ERROR_UNSUPPORTED },
	{ QMI_FAULT_NO_SIM, "no SIM", MODEM_ERROR_NO_SIM },
};

static const struct fault *find(int number)
{
	static const struct fault unknown = { .error = MODEM_ERROR_FAILED };

	for (size_t i = 0; i < ARRAY_SIZE(faults); i++) {
		if (faults[i].number == number)
			return &faults[i];
	}
	return &unknown;
}

enum modem_error qmi_fault_error(int fault)
{
	if (fault < 0)
		return MODEM_ERROR_BAD_REPLY;
	return fault ? find(fault)->error : MODEM_OK;
}

const char *qmi_fault_name(int fault)
{
	return find(fault)->name;
}
