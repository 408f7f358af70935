/* The factory's calibration, which a hub gets from user space at every boot. */
#pragma once

#include "base/macro.h"

#define MTK_FACTORY_WORDS 12

/*
 * The words for a sensor, from the vendor's files below `root`. Returns their number: 0 if the
 * phone has none, or if a file is damaged, which is logged.
 */
size_t mtk_factory_read(int root, int number, int32_t words[static MTK_FACTORY_WORDS]);

/* The array of integers under `key` in a JSON object. Returns their number, or -EBADMSG. */
int mtk_factory_parse(const char *text, const char *key, int32_t *words, size_t capacity);
