/* Calls to the kernel's driver. They block. Errors are negative errno values. */
#pragma once

#include "sensors/drivers/akm8976/kernel.h"

/* Logs the cause of a failure. */
int akm_chip_open(const char *path);

int akm_chip_call(int fd, unsigned long request, void *argument);
int akm_chip_set_mode(int fd, enum akm_mode mode);

/* At most three bytes. */
int akm_chip_read(int fd, enum akm_register first, uint8_t *bytes, size_t count);
int akm_chip_write(int fd, enum akm_register first, const uint8_t *bytes, size_t count);

/* Any number of bytes. Leaves the chip powered down, also after a failure. */
int akm_chip_read_eeprom(int fd, enum akm_register first, void *bytes, size_t count);

int akm_chip_measure(int fd, struct akm_frame *frame);
