#include "sim/modem/script_services.h"

#include <errno.h>

#include "base/hex.h"
#include "base/text.h"
#include "sim/modem/words.h"

int script_offer_ims(struct control_request *request)
{
	struct words words = words_of(request);
	bool offered = take_either(&words, "on", "off");
	const char *place = control_next_word(request), *apn = control_next_word(request);
	int error = words_are_wrong(&words) ? -EINVAL : 0;

	if (!error && *place)
		error = sim_ims_host_start(words.simulator, place, *apn ? apn : "ims");
	if (error)
		return error;
	words.baseband->ims.offered = offered;
	sim_ims_host_update(words.simulator);
	ims_update(words.baseband);
	return 0;
}

int script_issue_toolkit_command(struct control_request *request)
{
	uint8_t bytes[TOOLKIT_COMMAND_MAX];
	ssize_t length = hex_decode_loose(request->arguments, bytes, sizeof(bytes));

	if (length <= 0)
		return length ? (int)length : -EINVAL;
	if (toolkit_issue(words_of(request).baseband, bytes, (size_t)length))
		return 0;
	text_copy(request->reply, sizeof(request->reply), "the card still waits for an answer");
	return -EBUSY;
}
