#include "modem/net/address.h"

#include <arpa/inet.h>
#include <string.h>

#include "base/text.h"
#include "modem/core/values.h"

#define WORD_SIZE (INET6_ADDRSTRLEN + 8)

static bool parse(char *word, struct net_address *address)
{
	char *slash = strchr(word, '/');
	int64_t prefix = 0;

	*address = (struct net_address){ strchr(word, ':') ? AF_INET6 : AF_INET };
	if (slash) {
		*slash = '\0';
		text_to_int(slash + 1, 0, 8 * (int64_t)net_address_size(address), &prefix);
	}
	address->prefix = (int)prefix;
	return inet_pton(address->family, word, address->bytes) == 1;
}

bool net_address_next(const char **list, struct net_address *address)
{
	while (*(*list += strspn(*list, " "))) {
		size_t length = strcspn(*list, " ");
		char word[WORD_SIZE];
		bool fits = text_format(word, sizeof(word), "%.*s", (int)length, *list);

		*list += length;
		if (fits && parse(word, address))
			return true;
	}
	return false;
}

bool net_address_find(const char *list, int family, struct net_address *address)
{
	while (net_address_next(&list, address)) {
		if (address->family == family)
			return true;
	}
	return false;
}

bool net_address_add(char *list, size_t size, const struct net_address *address)
{
	static const uint8_t zeros[16];
	char text[INET6_ADDRSTRLEN], word[WORD_SIZE + 8];

	if (memcmp(address->bytes, zeros, net_address_size(address)) == 0)
		return false;
	inet_ntop(address->family, address->bytes, text, sizeof(text));
	if (address->prefix > 0 && (size_t)address->prefix <= 8 * net_address_size(address))
		text_format(word, sizeof(word), "%s/%d", text, address->prefix);
	else
		text_copy(word, sizeof(word), text);
	if (!modem_list_has(list, word))
		modem_list_add(list, size, word);
	return true;
}

bool net_address_is_global(const struct net_address *address)
{
	const uint8_t *bytes = address->bytes;

	return address->family == AF_INET ||
	       (bytes[0] && !(bytes[0] == 0xFE && (bytes[1] & 0xC0) == 0x80));
}

int net_prefix_of_mask(const uint8_t *mask, size_t size)
{
	int prefix = 0;

	while (size--)
		prefix += __builtin_popcount(mask[size]);
	return prefix;
}

void net_note_families(struct modem_data_call *call)
{
	struct net_address address;

	if (!net_address_find(call->addresses, AF_INET6, &address))
		call->ip = MODEM_IP_V4;
	else if (net_address_find(call->addresses, AF_INET, &address))
		call->ip = MODEM_IP_V4V6;
	else
		call->ip = MODEM_IP_V6;
}
