#include "cli/modem/cbs.h"

#include <string.h>

#include "base/command.h"
#include "base/text.h"
#include "cli/modem/describe.h"
#include "modem/core/values.h"

#define REMEMBERED_MAX 64

/* Pages follow each other within two seconds, and half a warning is better than none. */
#define PAGE_WAIT_NS (10 * NS_PER_S)

static struct broadcast {
	struct cbs_page first, pages[CBS_PAGES_MAX]; /* `page` is 0 in those that have not come */
	size_t count, shown;			     /* of pages */
	int64_t heard_ns, grown_ns;
} broadcasts[REMEMBERED_MAX];

int broadcasts_parse(const char *list, struct modem_broadcasts *out)
{
	char copy[1024], *rest = copy, *item;
	bool good = text_copy(copy, sizeof(copy), list ?: "");

	*out = (struct modem_broadcasts){ .on = true };
	modem_broadcasts_add_warnings(out);
	while (good && list && (item = strsep(&rest, ","))) {
		char *start = strsep(&item, "-");
		int64_t first, last;

		good = out->count < MODEM_BROADCAST_RANGES_MAX &&
		       !text_to_int(start, 0, UINT16_MAX, &first) &&
		       !text_to_int(item ?: start, first, UINT16_MAX, &last);
		if (good)
			out->ranges[out->count++] =
				(struct modem_broadcast_range){ (uint16_t)first, (uint16_t)last };
	}
	return good ? 0
		    : command_misuse(
			      "--topics takes up to 64 ids from 0 to 65535 or ranges of them, such as 50,919-925");
}

static bool is_part(const struct broadcast *broadcast, const struct cbs_page *page)
{
	const struct cbs_page *first = &broadcast->first;

	return broadcast->count && first->id == page->id && first->serial == page->serial &&
	       first->primary == page->primary && first->pages == page->pages &&
	       first->coding == page->coding;
}

/* A new one takes the place of that which was heard longest ago, and has been shown. */
static struct broadcast *find(const struct cbs_page *page)
{
	struct broadcast *oldest = broadcasts;

	for (struct broadcast *each = broadcasts; each < broadcasts + REMEMBERED_MAX; each++) {
		bool waits = each->count > each->shown,
		     oldest_waits = oldest->count > oldest->shown;

		if (is_part(each, page))
			return each;
		if (waits != oldest_waits ? oldest_waits : each->heard_ns < oldest->heard_ns)
			oldest = each;
	}
	*oldest = (struct broadcast){ *page };
	return oldest;
}

void broadcasts_add(const struct cbs_page *page)
{
	struct broadcast *broadcast = find(page);
	struct cbs_page *place = &broadcast->pages[page->page - 1];

	/* Another text under the same serial is no repeat. */
	if (place->page && memcmp(place->bytes, page->bytes, sizeof(page->bytes)) != 0)
		*broadcast = (struct broadcast){ *page };
	broadcast->heard_ns = clock_now_ns();
	if (place->page)
		return;
	*place = *page;
	broadcast->count++;
	broadcast->grown_ns = broadcast->heard_ns;
}

static int64_t due_ns(const struct broadcast *broadcast)
{
	return broadcast->grown_ns + (broadcast->count < broadcast->first.pages ? PAGE_WAIT_NS : 0);
}

static struct broadcast *next_due(void)
{
	struct broadcast *next = NULL;

	for (struct broadcast *each = broadcasts; each < broadcasts + REMEMBERED_MAX; each++) {
		if (each->count > each->shown && (!next || due_ns(each) < due_ns(next)))
			next = each;
	}
	return next;
}

int64_t broadcasts_deadline_ns(void)
{
	const struct broadcast *next = next_due();

	return next ? due_ns(next) : 0;
}

struct json_object *broadcasts_take(int64_t now_ns)
{
	struct broadcast *broadcast = next_due();
	struct cbs_page pages[CBS_PAGES_MAX];
	size_t count = 0;

	if (!broadcast || due_ns(broadcast) > now_ns)
		return NULL;
	for (size_t i = 0; i < CBS_PAGES_MAX; i++) {
		if (broadcast->pages[i].page)
			pages[count++] = broadcast->pages[i];
	}
	broadcast->shown = count;

	struct json_object *out = json_object_new_object();

	report_string(out, "event", "broadcast");
	describe_broadcast(out, pages, count);
	if (count < broadcast->first.pages)
		report_uint(out, "missing_pages", broadcast->first.pages - count);
	return out;
}
