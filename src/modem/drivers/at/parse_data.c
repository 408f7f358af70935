/* The replies that tell a data call's state and settings. */
#include <stdlib.h>
#include <string.h>

#include "base/bytes.h"
#include "base/text.h"
#include "modem/drivers/at/data.h"
#include "modem/net/address.h"

#define OPTION_UP 1
#define OPTION_FAILED 3

/* Dotted numbers are an address of 4 or 16 bytes, and its mask if there are twice as many. */
static size_t read_dotted(const char *text, uint8_t bytes[static 32])
{
	for (size_t count = 0; count < 32;) {
		char *end;
		unsigned long value = strtoul(text, &end, 10);

		if (end == text || value > 255 || (*end && !strchr(". ", *end)))
			return 0;
		bytes[count++] = (uint8_t)value;
		if (!*end)
			return count;
		text = end + 1;
	}
	return 0;
}

static struct net_address address_of(struct at_field field)
{
	struct net_address none = { AF_INET }, address;
	uint8_t bytes[32];
	char text[160];

	at_text(field, text, sizeof(text));
	if (strchr(text, ':'))
		return net_address_find(text, AF_INET6, &address) ? address : none;

	size_t count = read_dotted(text, bytes);
	size_t length = count == 8 || count == 32 ? count / 2 : count;

	if (length != 4 && length != 16)
		return none;
	address = (struct net_address){ length == 4 ? AF_INET : AF_INET6,
					net_prefix_of_mask(bytes + length, count - length) };
	memcpy(address.bytes, bytes, length);
	return address;
}

/* Huawei writes an address as a hex number with its last octet first, perhaps behind 0x. */
static struct net_address reversed_address_of(struct at_field field)
{
	struct net_address address = { AF_INET };
	char text[16], *end;

	at_text(field, text, sizeof(text));

	unsigned long long value = strtoull(text, &end, 16);

	if (!*end && value <= UINT32_MAX)
		put_le32(address.bytes, (uint32_t)value);
	return address;
}

/* Where each reply has what; fields count from 1, and the second DNS server follows the first. */
static const struct settings_form {
	const char *name;
	struct net_address (*read)(struct at_field field);
	uint8_t address, second_address, mask, gateway, dns, mtu;
} settings_forms[] = {
	{ "+CGCONTRDP", address_of, .address = 4, .gateway = 5, .dns = 6, .mtu = 12 },
	{ "+CGPADDR", address_of, .address = 2, .second_address = 3 },
	{ "^DHCP", reversed_address_of, .address = 1, .mask = 2, .gateway = 3, .dns = 5 },
	{ "_OWANDATA", address_of, .address = 2, .gateway = 3, .dns = 4 },
};

static void take_settings(const struct settings_form *form, const struct at_fields *fields,
			  struct modem_data_call *call)
{
	struct net_address all[AT_FIELDS_MAX + 1] = { { AF_INET } };

	for (size_t i = 0; i < AT_FIELDS_MAX; i++)
		all[i + 1] = form->read(fields->at[i]);
	if (form->mask)
		all[form->address].prefix = net_prefix_of_mask(all[form->mask].bytes, 4);
	NET_ADDRESS_ADD(call->addresses, &all[form->address]);
	NET_ADDRESS_ADD(call->addresses, &all[form->second_address]);
	NET_ADDRESS_ADD(call->gateways, &all[form->gateway]);
	for (int i = 0; form->dns && i < 2; i++)
		NET_ADDRESS_ADD(call->dns, &all[form->dns + i]);
	if (form->mtu)
		call->mtu = MAX(call->mtu, at_int(fields->at[form->mtu - 1]));
	net_note_families(call);
}

void at_parse_settings(const char *line, struct modem_data_call *call)
{
	struct at_fields fields;

	at_split(line, &fields);
	for (size_t i = 0; i < ARRAY_SIZE(settings_forms); i++) {
		if (at_values(line, settings_forms[i].name))
			take_settings(&settings_forms[i], &fields, call);
	}
}

bool at_parse_link_state(const char *line, struct at_link_state *state)
{
	struct at_fields fields;

	*state = (struct at_link_state){ MODEM_UNKNOWN, MODEM_UNKNOWN, MODEM_UNKNOWN };
	at_split(line, &fields);
	if (at_values(line, "_OWANCALL")) {
		state->context = at_int(fields.at[0]);
		state->ipv4 = at_int(fields.at[1]) == OPTION_UP;
		state->cause = at_int(fields.at[1]) == OPTION_FAILED ? MODEM_CAUSE_OTHER : 0;
		return state->context >= 0;
	}
	if (!at_values(line, "^NDISSTAT") && !at_values(line, "^NDISSTATQRY"))
		return false;
	/* State, cause, a spare field and family; both families may share the line. */
	for (size_t i = 0; i <= 4 && at_int(fields.at[i]) >= 0; i += 4) {
		bool up = at_int(fields.at[i]) == 1;

		*(at_is(fields.at[i + 3], "IPV6") ? &state->ipv6 : &state->ipv4) = up;
		if (!up && at_int(fields.at[i + 1]) > 0)
			state->cause = at_int(fields.at[i + 1]);
	}
	return at_int(fields.at[0]) >= 0;
}
