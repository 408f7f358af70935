/* Phone numbers and senders' names as SMS and SIM files hold them (3GPP TS 23.040, 9.1.2.5). */
#pragma once

#include "base/bytes.h"

#define SMS_ADDRESS_DIGITS_MAX 20
#define SMS_ADDRESS_SIZE 48

#define SMS_ADDRESS_UNKNOWN 0x81
#define SMS_ADDRESS_INTERNATIONAL 0x91
#define SMS_ADDRESS_ALPHANUMERIC 0xD0

struct sms_address {
	uint8_t type;
	char text[SMS_ADDRESS_SIZE]; /* with a '+' if international; empty for none */
};

/*
 * Up to 20 of the digits, '*' and '#', after an optional '+'. Spaces, dashes, dots and brackets are
 * left out. 0, -EINVAL or -EMSGSIZE.
 */
int sms_address_set_number(struct sms_address *address, const char *number);

/* A sender's name of up to 11 septets. 0, -EILSEQ or -EMSGSIZE. */
int sms_address_set_name(struct sms_address *address, const char *name);

/* A party's address counts its digits, and a service centre's counts its octets. */
void sms_address_read(struct reader *in, struct sms_address *address);
void sms_address_read_centre(struct reader *in, struct sms_address *address);
void sms_address_write(struct writer *out, const struct sms_address *address);
void sms_address_write_centre(struct writer *out, const struct sms_address *address);
