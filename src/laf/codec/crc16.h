#pragma once

#include "base/macro.h"

/* CRC-16/X-25. Start with 0, and pass a result back in to go on with more bytes. */
uint16_t laf_crc16(uint16_t crc, const void *data, size_t length);
