/* The model's values as members of a report. */
#pragma once

#include "cli/report.h"
#include "modem/codec/sms/sms.h"
#include "modem/modem.h"

void describe_radio(struct json_object *out, enum modem_radio radio);
void describe_sim(struct json_object *out, const struct modem_sim *sim);
void describe_registration(struct json_object *out, const struct modem_registration *registration);
void describe_network(struct json_object *out, const struct modem_network *network);
void describe_signal(struct json_object *out, const struct modem_signal *signal);
void describe_time(struct json_object *out, const struct modem_time *time);
void describe_calls(struct json_object *out, const struct modem_calls *calls);
void describe_data_call(struct json_object *out, const struct modem_data_call *call);
void describe_data_calls(struct json_object *out, const struct modem_data_calls *calls);
void describe_ussd(struct json_object *out, enum modem_ussd_state state, const char *text);

/* A whole message whose first part is `sms`; or one PDU, as hex if it does not decode. */
void describe_message(struct json_object *out, const struct sms *sms, const char *text);
void describe_pdu(struct json_object *out, const struct modem_pdu *pdu);

/* Pages of one broadcast, in order. A gap between them shows as "[...]". */
void describe_broadcast(struct json_object *out, const struct cbs_page *pages, size_t count);

/* Leaves out what is MODEM_UNKNOWN or empty. */
void describe_int(struct json_object *out, const char *key, int64_t value);
void describe_text(struct json_object *out, const char *key, const char *text);
