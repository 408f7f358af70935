#include "tests/fuzz/fuzz.h"

#include "qmi/message.h"
#include "qmi/qrtr.h"

/* Whatever parses must build again to the same bytes. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static uint8_t copy[QMI_MESSAGE_MAX];
	struct qmi_message message;
	struct qmi_builder builder;
	struct reader value;
	const char *cause;
	uint8_t type;

	qrtr_control_parse(data, size, &(struct qrtr_control){ 0 });
	if (size > sizeof(copy) || qmi_message_parse(data, size, &message, &cause) < 0)
		return 0;
	qmi_result(&message);
	qmi_builder_start(&builder, copy, sizeof(copy), message.kind, message.transaction,
			  message.id);
	while (qmi_tlv_next(&message.tlvs, &type, &value))
		writer_bytes(qmi_builder_tlv(&builder, type), value.at, value.left);
	fuzz_check(qmi_builder_finish(&builder) == (ssize_t)size && !memcmp(copy, data, size));
	return 0;
}
