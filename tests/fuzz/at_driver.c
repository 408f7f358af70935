/* The first byte picks a profile. The rest is what the modem says; 0xFE and a kind make a request.
 */
#include "tests/rigs/modem/every_request.h"
#include "tests/rigs/modem/scripted_modem.h"

#define REQUEST_MARK 0xFE
#define REQUESTS_MAX 8

static void ignore(const uint8_t *bytes, size_t length)
{
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const char *const profiles[] = { "generic", "calypso", "gtm601", "mdm6600",
						"quectel", "simcom",  "huawei" };
	static struct rig_request requests[REQUESTS_MAX];
	size_t count = 0;

	if (!size)
		return 0;
	script_start((struct modem_config){
		.protocol = "at",
		.settings = { { "profile", profiles[data[0] % ARRAY_SIZE(profiles)] } },
		.receive_sms = true,
	});
	rig.written = ignore;
	for (size_t i = 1; i < size; i++) {
		if (data[i] == REQUEST_MARK && i + 1 < size && count < REQUESTS_MAX) {
			enum modem_request_kind kind = kind_from(data[++i]);

			fill_arguments(&requests[count].request.in, kind);
			rig_submit(&requests[count++], kind);
			continue;
		}
		rig_feed(data + i, 1);
		if (data[i] == '\n')
			rig_settle();
	}
	script_stop();
	while (count--)
		check_outcome(&requests[count]);
	fuzz_check(utf8_valid(rig.last_events[MODEM_EVENT_USSD].ussd.text));
	return 0;
}
