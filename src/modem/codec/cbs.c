#include "modem/codec/cbs.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>

#include "base/bytes.h"
#include "base/hex.h"
#include "base/text.h"
#include "modem/codec/ussd.h"

#define HEADER_SIZE (CBS_PAGE_SIZE - CBS_CONTENT_SIZE)
#define SEPTETS_MAX (CBS_CONTENT_SIZE * 8 / 7)
#define UMTS_MESSAGE 1
#define ETWS_FIRST 4352
#define ETWS_LAST 4359
#define ETWS_TYPES 5
#define CODING_GSM7_WITH_LANGUAGE 0x10
#define CODING_UCS2_WITH_LANGUAGE 0x11
#define GROUP_WITH_HEADER 9

enum sms_encoding cbs_encoding(const struct cbs_page *page)
{
	return page->coding >> 5 == 3 ? SMS_8BIT : ussd_encoding(page->coding);
}

static size_t content_length(const struct cbs_page *page)
{
	return page->received - HEADER_SIZE;
}

/* Without the padding, which is CR by the standard, but zeros with some senders. */
static size_t read_septets(const struct cbs_page *page, uint8_t septets[static SEPTETS_MAX])
{
	size_t length = content_length(page), count = length * 8 / 7, zeros = 0;

	gsm7_unpack(page->bytes + HEADER_SIZE, 0, count, septets);
	while (zeros < count && !septets[count - 1 - zeros])
		zeros++;
	/* A lone zero is an '@', unless it only fills the last octet. */
	if (zeros > 1 || length % 7 == 0)
		count -= zeros;
	while (count && septets[count - 1] == '\r')
		count--;
	return count;
}

static size_t ucs2_length(const struct cbs_page *page)
{
	const uint8_t *content = page->bytes + HEADER_SIZE;
	size_t length = content_length(page) / 2 * 2;

	while (length && !content[length - 2] &&
	       (content[length - 1] == '\r' || !content[length - 1]))
		length -= 2;
	return length;
}

/* Modems cut a last page short, and clients drop it or show zeros as '@'. */
static void pad(struct cbs_page *page)
{
	uint8_t *content = page->bytes + HEADER_SIZE, septets[SEPTETS_MAX];

	page->length = CBS_PAGE_SIZE;
	if (page->received == CBS_PAGE_SIZE)
		return;
	if (cbs_encoding(page) == SMS_GSM7) {
		size_t count = read_septets(page, septets);

		memset(septets + count, '\r', SEPTETS_MAX - count);
		memset(content, 0, CBS_CONTENT_SIZE);
		gsm7_pack(septets, SEPTETS_MAX, content, 0);
		page->received = CBS_PAGE_SIZE;
	} else if (cbs_encoding(page) == SMS_UCS2) {
		for (size_t at = ucs2_length(page); at < CBS_CONTENT_SIZE; at += 2)
			put_be16(content + at, '\r');
	}
}

static void read_page(const uint8_t *bytes, size_t length, bool primary, struct cbs_page *page)
{
	uint8_t number = bytes[5] >> 4, total = bytes[5] & 0xF;
	bool numbered = !primary && number && number <= total;

	*page = (struct cbs_page){
		.serial = get_be16(bytes),
		.id = get_be16(bytes + 2),
		.primary = primary,
		.coding = primary ? 0 : bytes[4],
		.page = numbered ? number : 1,
		.pages = numbered ? total : 1,
		.received = length,
		.length = length,
	};
	memcpy(page->bytes, bytes, length);
	if (!primary)
		pad(page);
}

/* A short last page has the same ids and lengths, but a count of pages where a notice has zeros. */
static bool looks_primary(const uint8_t *bytes, size_t length)
{
	uint16_t id = get_be16(bytes + 2);

	if (id < ETWS_FIRST || id > ETWS_LAST || length > CBS_PRIMARY_MAX)
		return false;
	return length == HEADER_SIZE || (!(bytes[5] & 0x7F) && bytes[4] >> 1 < ETWS_TYPES);
}

static int fail(const char **cause, const char *text)
{
	*cause = text;
	return -EBADMSG;
}

static int read_umts(const uint8_t *bytes, size_t length, struct cbs_page *pages,
		     const char **cause)
{
	int count = bytes[6];

	if (bytes[0] != UMTS_MESSAGE)
		return fail(cause, "it is longer than a page's 88 bytes, and no UMTS message");
	if (count < 1 || count > CBS_PAGES_MAX)
		return fail(cause, "a UMTS message has 1 to 15 pages");
	if (length < 7 + (size_t)count * (CBS_CONTENT_SIZE + 1))
		return fail(cause, "the UMTS message is shorter than its pages");
	for (int i = 0; i < count; i++) {
		const uint8_t *content = bytes + 7 + (size_t)i * (CBS_CONTENT_SIZE + 1);
		uint8_t page[CBS_PAGE_SIZE] = {
			bytes[3], bytes[4], bytes[1],
			bytes[2], bytes[5], (uint8_t)((i + 1) << 4 | count)
		};

		if (content[CBS_CONTENT_SIZE] > CBS_CONTENT_SIZE)
			return fail(cause, "a page of the UMTS message claims more than 82 bytes");
		memcpy(page + HEADER_SIZE, content, CBS_CONTENT_SIZE);
		read_page(page, HEADER_SIZE + (size_t)content[CBS_CONTENT_SIZE], false, &pages[i]);
	}
	return count;
}

int cbs_decode(const uint8_t *bytes, size_t length, bool primary,
	       struct cbs_page pages[static CBS_PAGES_MAX], const char **cause)
{
	if (length < HEADER_SIZE)
		return fail(cause, "it is shorter than the 6 bytes of a header");
	if (primary && length > CBS_PRIMARY_MAX)
		return fail(cause, "a primary notice has at most 56 bytes");
	if (length > CBS_PAGE_SIZE)
		return read_umts(bytes, length, pages, cause);
	read_page(bytes, length, primary || looks_primary(bytes, length), pages);
	return 1;
}

/* The octets before the text. */
static size_t prefix_length(const struct cbs_page *page)
{
	if (page->coding >> 4 == GROUP_WITH_HEADER)
		return 1u + page->bytes[HEADER_SIZE];
	return page->coding == CODING_UCS2_WITH_LANGUAGE ? 2 : 0;
}

size_t cbs_text(const struct cbs_page *page, char out[static CBS_TEXT_SIZE])
{
	const uint8_t *content = page->bytes + HEADER_SIZE;
	size_t skipped = prefix_length(page), length;
	uint8_t septets[SEPTETS_MAX];

	*out = '\0';
	if (page->primary)
		return 0;
	if (cbs_encoding(page) == SMS_8BIT)
		return strlen(hex_encode(content, content_length(page), out, true));
	if (cbs_encoding(page) == SMS_UCS2) {
		length = ucs2_length(page);
		skipped = MIN(skipped, length);
		/* A header of odd length shifts the characters against the padding. */
		return ucs2_to_text(content + skipped, (length - skipped) / 2 * 2, out,
				    CBS_TEXT_SIZE);
	}
	length = read_septets(page, septets);
	skipped = page->coding == CODING_GSM7_WITH_LANGUAGE ? 3 : (skipped * 8 + 6) / 7;
	skipped = MIN(skipped, length);
	return gsm7_to_text(septets + skipped, length - skipped, out, CBS_TEXT_SIZE);
}

char *cbs_language(const struct cbs_page *page, char out[static 3])
{
	static const char *const languages[] = {
		"de", "en", "it", "fr", "es", "nl",	     "sv", "da", "pt", "fi",
		"no", "el", "tr", "hu", "pl", [0x20] = "cs", "he", "ar", "ru", "is",
	};
	bool named =
		!page->primary && page->coding < ARRAY_SIZE(languages) && languages[page->coding];
	uint8_t letters[2];

	text_copy(out, 3, named ? languages[page->coding] : "");
	if (page->coding != CODING_GSM7_WITH_LANGUAGE && page->coding != CODING_UCS2_WITH_LANGUAGE)
		return out;
	gsm7_unpack(page->bytes + HEADER_SIZE, 0, 2, letters);
	if (isalpha(letters[0]) && isalpha(letters[1]))
		text_format(out, 3, "%c%c", tolower(letters[0]), tolower(letters[1]));
	return out;
}

const char *cbs_warning(const struct cbs_page *page)
{
	/* Each row goes up to its id. From 4383 on, the first ones repeat in a second language. */
	static const struct {
		uint16_t last;
		const char *name;
	} kinds[] = {
		{ 4351, NULL },	      { 4352, "earthquake" },
		{ 4353, "tsunami" },  { 4354, "earthquake-and-tsunami" },
		{ 4355, "test" },     { 4369, "other" },
		{ 4370, "highest" },  { 4372, "extreme" },
		{ 4378, "severe" },   { 4379, "abducted-child" },
		{ 4380, "test" },     { 4381, "exercise" },
		{ 4382, "operator" }, { 4397, "public-safety" },
		{ 4399, "test" },     { 6399, "other" },
	};
	unsigned int id = page->id >= 4383 && page->id <= 4395 ? page->id - 13u : page->id;

	if (page->primary && page->bytes[4] >> 1 < ETWS_TYPES)
		id = ETWS_FIRST + (page->bytes[4] >> 1);
	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++) {
		if (id <= kinds[i].last)
			return kinds[i].name;
	}
	return NULL;
}
