/* Frames, packets, properties and images as named fields. */
#pragma once

#include <json-c/json.h>

#include "laf/codec/frame.h"
#include "laf/kdz/kdz.h"

void describe_frame(struct json_object *out, const struct laf_frame *frame);
/* Unless `is_reply`, a payload that equals a known query is taken for that query. */
void describe_hdlc(struct json_object *out, const uint8_t *payload, size_t length, bool is_reply);
void describe_properties(struct json_object *out, const uint8_t *block);
void describe_kdz_image(struct json_object *out, const struct kdz_image *image);
