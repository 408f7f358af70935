/*
 * What rild and a vendor library pass to each other. A structure that grew has its oldest form
 * first and its widest form behind; dialects.c says how much of that each host takes. The
 * assertions at the end pin the layouts for 32 and 64 bits.
 */
#pragma once

#include <sys/time.h>

#include "base/macro.h"
#include "modem/ril_abi/numbers.h"

#define RIL_MAX_APPLICATIONS 8

/* The daemon's side. A token is opaque, and is completed once, from any thread. */
struct ril_env {
	void (*complete)(void *token, int error, void *response, size_t length);
	void (*event)(int event, const void *data, size_t length);
	/* Runs `callback` on the thread that makes the requests. A NULL delay means soon. */
	void (*call_later)(void (*callback)(void *argument), void *argument,
			   const struct timeval *delay);
	/* A daemon older than Android 7 ends the table before this member. */
	void (*acknowledge)(void *token);
};

/* The library's side. A request's data is gone when `request` returns. */
struct ril_functions {
	int version;
	void (*request)(int request, void *data, size_t length, void *token);
	int (*radio_state)(void);
	int (*supports)(int request);
	void (*cancel)(void *token);
	const char *(*describe)(void);
};

/* The one symbol of a library. NULL means failure. */
EXPORT const struct ril_functions *RIL_Init(const struct ril_env *env, int argc, char **argv);

struct ril_application {
	int type, state, personalisation;
	const char *aid, *label;
	int pin1_replaced, pin1, pin2;
};

struct ril_card_status {
	int state, universal_pin;
	int gsm_index, cdma_index, ims_index; /* -1: none */
	int application_count;
	struct ril_application applications[RIL_MAX_APPLICATIONS];
};

struct ril_wide_card_status {
	struct ril_card_status base;
	uint32_t physical_slot;
	const char *atr, *iccid, *eid;
	struct {
		struct ril_application base;
		int personalisation;
	} applications[RIL_MAX_APPLICATIONS];
};

/* User-to-user signalling. */
struct ril_uus {
	int type, coding, length;
	const void *data;
};

struct ril_call {
	int state, index, address_type;
	char conference, incoming, line, voice, voice_privacy;
	const char *number;
	int number_presentation;
	const char *name;
	int name_presentation;
	const struct ril_uus *uus;
};

struct ril_dial {
	const char *number;
	int caller_id; /* 0 as subscribed, 1 hide, 2 show */
	const struct ril_uus *uus;
};

struct ril_emergency_dial {
	struct ril_dial base;
	int categories;
	uint32_t urn_count;
	const char **urns;
	int sources;
	int routing; /* 0 as the modem likes, 1 as an emergency call, 2 as an ordinary one */
	bool from_emergency_dialler;
};

struct ril_manual_network {
	const char *plmn;
	int access_network;
};

struct ril_sim_io {
	int command, file;
	const char *path;
	int p1, p2, p3;
	const char *data, *pin2, *aid;
};

struct ril_sim_io_response {
	int sw1, sw2;
	const char *data;
};

struct ril_broadcast_range {
	int first, last, first_coding, last_coding;
	unsigned char selected;
};

struct ril_sms_response {
	int reference;
	const char *acknowledgement;
	int error; /* -1: none */
};

struct ril_stored_sms {
	int status; /* 0 unread, 1 read, 2 unsent, 3 sent */
	const char *tpdu, *centre;
};

struct ril_signal {
	int rssi, bit_error_rate;
	int cdma_dbm, cdma_ecio;
	int evdo_dbm, evdo_ecio, evdo_snr;
	int lte_strength, lte_rsrp, lte_rsrq, lte_snr, lte_cqi;
};

struct ril_wide_signal {
	struct ril_signal base;
	int lte_timing_advance, tdscdma_rscp;
	int umts_strength, umts_bit_error_rate;
	int nr_rsrp, nr_rsrq, nr_sinr, nr_csi_rsrp, nr_csi_rsrq, nr_csi_sinr;
};

struct ril_data_call {
	int status, retry_ms, context, active;
	const char *type, *interface, *addresses, *dns, *gateways;
};

struct ril_wide_data_call {
	struct ril_data_call base;
	const char *pcscf;
	int mtu;
};

struct ril_attach_apn {
	const char *name, *ip;
	struct ril_login {
		int authentication;
		const char *user, *password;
	} login;
};

struct ril_phone_capability {
	int data_modems, internet_modems, lingering;
	int modem_ids[4];
};

struct ril_forwarding {
	int status, reason, service_class, address_type;
	const char *number;
	int seconds;
};

struct ril_service_notice {
	int incoming, code, index, address_type;
	const char *number;
};

#if __SIZEOF_POINTER__ == 4
#define RIL_BY_WIDTH(for32, for64) (for32)
#else
#define RIL_BY_WIDTH(for32, for64) (for64)
#endif

#define RIL_PIN_SIZE(type, ...) \
	_Static_assert(sizeof(struct type) == RIL_BY_WIDTH(__VA_ARGS__), "size of " #type)
#define RIL_PIN_OFFSET(type, member, ...)                                          \
	_Static_assert(offsetof(struct type, member) == RIL_BY_WIDTH(__VA_ARGS__), \
		       "offset of " #type "." #member)

RIL_PIN_SIZE(ril_env, 16, 32);
RIL_PIN_OFFSET(ril_env, event, 4, 8);
RIL_PIN_OFFSET(ril_env, call_later, 8, 16);
RIL_PIN_SIZE(ril_functions, 24, 48);
RIL_PIN_OFFSET(ril_functions, request, 4, 8);
RIL_PIN_OFFSET(ril_functions, radio_state, 8, 16);
RIL_PIN_OFFSET(ril_functions, supports, 12, 24);
RIL_PIN_OFFSET(ril_functions, describe, 20, 40);
RIL_PIN_SIZE(ril_application, 32, 48);
RIL_PIN_OFFSET(ril_application, aid, 12, 16);
RIL_PIN_OFFSET(ril_application, pin1, 24, 36);
RIL_PIN_SIZE(ril_card_status, 280, 408);
RIL_PIN_OFFSET(ril_card_status, applications, 24, 24);
RIL_PIN_SIZE(ril_uus, 16, 24);
RIL_PIN_SIZE(ril_call, 40, 64);
RIL_PIN_OFFSET(ril_call, voice, 15, 15);
RIL_PIN_OFFSET(ril_call, number, 20, 24);
RIL_PIN_OFFSET(ril_call, name, 28, 40);
RIL_PIN_OFFSET(ril_call, uus, 36, 56);
RIL_PIN_SIZE(ril_dial, 12, 24);
RIL_PIN_OFFSET(ril_dial, caller_id, 4, 8);
RIL_PIN_SIZE(ril_sim_io, 36, 56);
RIL_PIN_OFFSET(ril_sim_io, p1, 12, 16);
RIL_PIN_OFFSET(ril_sim_io, data, 24, 32);
RIL_PIN_OFFSET(ril_sim_io, aid, 32, 48);
RIL_PIN_SIZE(ril_sim_io_response, 12, 16);
RIL_PIN_SIZE(ril_sms_response, 12, 24);
RIL_PIN_OFFSET(ril_sms_response, error, 8, 16);
RIL_PIN_SIZE(ril_signal, 48, 48);
RIL_PIN_SIZE(ril_data_call, 36, 56);
RIL_PIN_OFFSET(ril_data_call, gateways, 32, 48);
RIL_PIN_SIZE(ril_forwarding, 24, 32);
RIL_PIN_OFFSET(ril_forwarding, seconds, 20, 24);
RIL_PIN_SIZE(ril_service_notice, 20, 24);
RIL_PIN_SIZE(ril_wide_card_status, 584, 888);
RIL_PIN_OFFSET(ril_wide_card_status, iccid, 288, 424);
RIL_PIN_OFFSET(ril_wide_card_status, applications, 296, 440);
RIL_PIN_SIZE(ril_emergency_dial, 36, 56);
RIL_PIN_OFFSET(ril_emergency_dial, routing, 28, 44);
RIL_PIN_SIZE(ril_manual_network, 8, 16);
RIL_PIN_SIZE(ril_stored_sms, 12, 24);
RIL_PIN_SIZE(ril_wide_signal, 88, 88);
RIL_PIN_OFFSET(ril_wide_signal, umts_strength, 56, 56);
RIL_PIN_SIZE(ril_wide_data_call, 44, 72);
RIL_PIN_OFFSET(ril_wide_data_call, mtu, 40, 64);
RIL_PIN_SIZE(ril_phone_capability, 28, 28);
