/* One short message, to and from its PDU (3GPP TS 23.040). A PDU is the SMSC field, then a TPDU. */
#pragma once

#include "modem/codec/alphabet.h"
#include "modem/codec/sms/address.h"

#define SMS_PDU_MAX 176
#define SMS_OCTETS_MAX 140
#define SMS_SEPTETS_MAX 160
#define SMS_TEXT_SIZE ALPHABET_TEXT_SIZE(SMS_SEPTETS_MAX)
#define SMS_TIME_SIZE 40

/* Values of `coding` for a message without a class. */
#define SMS_CODING_GSM7 0x00
#define SMS_CODING_8BIT 0x04
#define SMS_CODING_UCS2 0x08

/* Numbered as on the wire. */
enum sms_type {
	SMS_DELIVER,
	SMS_SUBMIT,
	SMS_STATUS_REPORT,
};

/* Local time, as the service centre wrote it: not checked against the calendar. */
struct sms_time {
	uint16_t year;
	uint8_t month, day, hour, minute, second;
	int8_t zone_quarters;
};

struct sms_concat {
	uint16_t reference;
	uint8_t part, total; /* from 1; both 0 in a message of its own */
	bool wide;	     /* the reference has 16 bits */
};

struct sms {
	enum sms_type type;
	struct sms_address centre;
	struct sms_address address; /* the sender of a delivery, else the recipient */
	uint8_t reference;	    /* of a submission and of its report */
	uint8_t protocol, coding;
	bool undeclared_ucs2; /* its length shows that, although `coding` says 7 bits */
	bool wants_report;
	bool has_validity; /* of a submission; only a relative period is kept */
	uint8_t validity;
	struct sms_time time, discharge;
	uint8_t status; /* of a report: below 0x20 delivered, below 0x40 pending, else failed */

	struct sms_concat concat;
	bool has_ports;
	uint16_t source_port, destination_port;
	struct gsm7_language language;

	/* What follows the header: a septet to a byte for SMS_GSM7, else octets. */
	size_t length;
	uint8_t data[SMS_SEPTETS_MAX];
};

/*
 * 0, or -EBADMSG with a few words in `cause`, which may be NULL. Bytes behind the message, such as
 * the padding of a SIM record, are ignored.
 */
int sms_decode(const uint8_t *pdu, size_t length, struct sms *sms, const char **cause);
int sms_decode_tpdu(const uint8_t *tpdu, size_t length, struct sms *sms, const char **cause);

/* The PDU's length, -EINVAL for an address, or -EMSGSIZE. The TPDU starts at 1 + pdu[0]. */
ssize_t sms_encode(const struct sms *sms, uint8_t pdu[static SMS_PDU_MAX]);

enum sms_encoding sms_encoding(const struct sms *sms);

/* 0 (shown at once) to 3, or -1 for none. */
int sms_class(const struct sms *sms);

/* How much `data` can hold beside the header that the other fields call for. */
size_t sms_capacity(const struct sms *sms);

/* UTF-8, or upper-case hex for 8-bit data. Returns its length. */
size_t sms_text(const struct sms *sms, char out[static SMS_TEXT_SIZE]);

/* Since 1970 in UTC, for comparing two times. */
int64_t sms_time_seconds(const struct sms_time *time);

/* "2015-01-09T17:38:30+05:30". Returns `out`. */
char *sms_time_format(const struct sms_time *time, char out[static SMS_TIME_SIZE]);
