#include "modem/codec/cbs.h"

#include <stdlib.h>

#include "base/utf8.h"
#include "modem/codec/sms/cdma.h"
#include "tests/fuzz/fuzz.h"

/* What a client gets has the same text as what came. */
static void check_page(const struct cbs_page *page)
{
	char text[CBS_TEXT_SIZE], text_again[CBS_TEXT_SIZE], language[3];
	struct cbs_page again[CBS_PAGES_MAX];
	const char *cause;

	cbs_text(page, text);
	cbs_warning(page);
	fuzz_check(utf8_valid(text) && utf8_valid(cbs_language(page, language)));
	fuzz_check(page->page >= 1 && page->page <= page->pages && page->pages <= CBS_PAGES_MAX);
	fuzz_check(page->primary ? page->length <= CBS_PRIMARY_MAX : page->length == CBS_PAGE_SIZE);
	fuzz_check(cbs_decode(page->bytes, page->length, page->primary, again, &cause) == 1);
	cbs_text(again, text_again);
	fuzz_check(cbs_encoding(page) == SMS_8BIT || strcmp(text, text_again) == 0);
}

/* The input is a broadcast, and also a 3GPP2 message: a modem hands over either in the same place.
 */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct cbs_page pages[CBS_PAGES_MAX];
	struct sms *parts = NULL;
	const char *cause;

	for (int i = 0, count = cbs_decode(data, size, false, pages, &cause); i < count; i++)
		check_page(&pages[i]);
	for (int i = 0, count = sms_from_cdma(data, size, &parts, &cause); i < count; i++) {
		uint8_t pdu[SMS_PDU_MAX];

		fuzz_check(sms_encode(&parts[i], pdu) > 0);
	}
	free(parts);
	return 0;
}
