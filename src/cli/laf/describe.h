/* Frames, packets and properties as named fields. */
#pragma once

#include <json-c/json.h>

#include "laf/codec/frame.h"

void describe_frame(struct json_object *out, const struct laf_frame *frame);
/* Unless `is_reply`, a payload that equals a known query is taken for that query. */
void describe_hdlc(struct json_object *out, const uint8_t *payload, size_t length, bool is_reply);
void describe_properties(struct json_object *out, const uint8_t *block);
