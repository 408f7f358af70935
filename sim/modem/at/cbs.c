/* Cell broadcast (27.005). */
#include <stdlib.h>

#include "base/text.h"
#include "sim/modem/at/at.h"

static int read_ids(struct sim_at_request *request)
{
	const struct sim_broadcasts *broadcasts = &request->baseband->broadcasts;
	char list[AT_STRING_SIZE] = "";

	for (size_t i = 0; i < broadcasts->range_count; i++)
		text_format(list + strlen(list), sizeof(list) - strlen(list), "%s%d-%d",
			    i ? "," : "", broadcasts->ranges[i].first, broadcasts->ranges[i].last);
	return sim_at_reply(request, "+CSCB: 0,\"%s\",\"\"", list);
}

/* As Qualcomm's firmware does, it adds to the list, and empties it only when given none. */
static int set_ids(struct sim_at_request *request)
{
	struct sim_broadcasts *broadcasts = &request->baseband->broadcasts;
	const char *at = request->texts[1];
	enum outcome outcome = DONE;

	if (request->numbers[0] > 0)
		return REFUSED_UNSUPPORTED;
	if (!*at)
		broadcasts->range_count = 0;
	while (*at && outcome == DONE) {
		char *end;
		long first = strtol(at, &end, 10),
		     last = *end == '-' ? strtol(end + 1, &end, 10) : first;

		outcome = end == at || (*end && *end != ',')
				  ? REFUSED_INVALID
				  : sim_broadcasts_add_range(broadcasts, first, last);
		at = end + (*end == ',');
	}
	broadcasts->on = true;
	sim_broadcasts_update(request->baseband);
	return outcome;
}

const struct sim_at_command sim_at_cbs_commands[] = {
	{ "+CSCB", .read = read_ids, .set = set_ids, .arguments = "nss", .values = "(0)",
	  .about_messages = true },
	{ NULL },
};
