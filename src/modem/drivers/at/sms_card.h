/*
 * Messages on the SIM, read from its file. +CMGL and +CMGR mark what they show as read, after which
 * a message that no client has taken looks like one that the user has saved. +CRSM marks nothing.
 * Where the file does not agree with the modem, each of these leaves the work to `step`.
 */
#pragma once

#include "modem/drivers/at/at.h"

/* Learns how slots are numbered. If `survey.complete` in `step`, a listing has the SIM's slots. */
void at_card_survey(struct at_job *job, at_step step);

/* Ends the job with the message in its slot. */
void at_card_read(struct at_job *job, at_step step);

/* Calls `step` only if the job's slot holds what the record that it stands for holds. */
void at_card_check_slot(struct at_job *job, at_step step);
