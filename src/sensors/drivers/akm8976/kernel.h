/* The AKM8976A's registers, and the interface of its driver in HTC's kernels. */
#pragma once

#include <linux/ioctl.h>

#include "base/macro.h"

#define AKM_DEVICE_PATH "/dev/akm8976_daemon"

/* The input device whose first switch is set while the keyboard is slid in. */
#define AKM_SLIDER_NAME "trout-keypad"

#define AKM_TRANSFER_SIZE 5 /* a count, a register, and data */
#define AKM_FRAME_SIZE 32
#define AKM_REPORT_VALUES 12
#define AKM_BOOT_TAG_SIZE 4096

#define AKM_IOCTL_TYPE 0xA1
#define AKM_INIT _IO(AKM_IOCTL_TYPE, 0x01)
#define AKM_WRITE _IOW(AKM_IOCTL_TYPE, 0x02, uint8_t[AKM_TRANSFER_SIZE])
#define AKM_READ _IOWR(AKM_IOCTL_TYPE, 0x03, uint8_t[AKM_TRANSFER_SIZE])
#define AKM_RESET _IO(AKM_IOCTL_TYPE, 0x04)
#define AKM_SET_MODE _IOW(AKM_IOCTL_TYPE, 0x07, int16_t)
#define AKM_GETDATA _IOR(AKM_IOCTL_TYPE, 0x08, uint8_t[AKM_FRAME_SIZE])
#define AKM_GET_NUMFRQ _IOR(AKM_IOCTL_TYPE, 0x09, uint8_t[2])
#define AKM_SET_PERST _IO(AKM_IOCTL_TYPE, 0x0A)
#define AKM_SET_YPR _IOW(AKM_IOCTL_TYPE, 0x0C, int16_t[AKM_REPORT_VALUES])
#define AKM_GET_OPEN_STATUS _IOR(AKM_IOCTL_TYPE, 0x0D, int32_t)
#define AKM_GET_CLOSE_STATUS _IOR(AKM_IOCTL_TYPE, 0x0E, int32_t)
#define AKM_GET_CALI_DATA _IOR(AKM_IOCTL_TYPE, 0x0F, uint8_t[AKM_BOOT_TAG_SIZE])
#define AKM_SET_STEP_CNT _IOW(AKM_IOCTL_TYPE, 0x20, int16_t)
#define AKM_GET_DELAY _IOR(AKM_IOCTL_TYPE, 0x30, int16_t)

enum akm_mode {
	AKM_MODE_PEDOMETER = 0x01,
	AKM_MODE_EEPROM = 0x02,
	AKM_MODE_POWER_DOWN = 0x03,
	AKM_MODE_SINGLE = 0x10,
	AKM_MODE_SEQUENTIAL = 0x11,
};

/* Who has the driver's other nodes open. */
enum akm_client {
	AKM_CLIENT_FAILED = -1, /* the driver gave up on the chip */
	AKM_CLIENT_NONE,
	AKM_CLIENT_COMPASS,
	AKM_CLIENT_PEDOMETER,
};

/* All but the first two and the last are triples of X, Y and Z. */
enum akm_register {
	AKM_STEPS = 0x40,
	AKM_EEPROM_REVISION = 0x42,
	AKM_EEPROM_FIELD_TRIM = 0x46,
	AKM_EEPROM_ACCEL_TRIM = 0x49,
	AKM_EEPROM_ACCEL_DAC = 0x4C,
	AKM_EEPROM_ACCEL_DRIFT = 0x4F,
	AKM_FIELD_DAC = 0xE5,
	AKM_FIELD_GAIN = 0xE8,
	AKM_ACCEL_DAC = 0xEB,
	AKM_ACCEL_GAIN = 0xEE,
	AKM_ACCEL_ZERO = 0xF1,
	AKM_THRESHOLDS = 0xF4,
};

/* Samples are zero at 128. The accelerometer's Y is normal to the screen. */
struct akm_frame {
	uint8_t unset; /* the driver leaves what was on its stack */
	uint8_t temperature;
	uint8_t field[3], acceleration[3];
	uint8_t unused[24];
};

/* In the chip's axes. */
struct akm_report {
	int16_t yaw, pitch, roll; /* degrees */
	int16_t celsius;
	int16_t accuracy, acceleration_status;
	int16_t acceleration[3];
	int16_t field[3];
};

#define AKM_PER_G 720
#define AKM_PER_MICROTESLA 16

_Static_assert(sizeof(struct akm_frame) == AKM_FRAME_SIZE, "a frame has no padding");
_Static_assert(sizeof(struct akm_report) == AKM_REPORT_VALUES * sizeof(int16_t), "nor a report");
