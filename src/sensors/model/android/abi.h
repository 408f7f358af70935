/*
 * The binary interface of an Android sensors HAL module, device version 1.4, in our own names.
 * Events are struct handset_event, which has the same layout; convert.h gives them Android's
 * meaning.
 */
#pragma once

#include "base/macro.h"
#include "handset/handset.h"

#define HAL_MODULE_SYMBOL "HMI"
#define HAL_MODULE_ID "sensors"
#define HAL_DEVICE_NAME "poll"
#define HAL_MODULE_TAG 0x48574D54u
#define HAL_DEVICE_TAG 0x48574454u
#define HAL_DEVICE_VERSION(major, minor) ((major) << 24 | (minor) << 16 | 1u)

#define HAL_TYPE_META 0
#define HAL_TYPE_DYNAMIC_META 32
#define HAL_TYPE_ADDITIONAL_INFO 33
#define HAL_META_FLUSH_COMPLETE 1

#define HAL_FLAG_WAKE_UP 0x1u
#define HAL_FLAG_MODE_SHIFT 1
#define HAL_FLAG_MODE_MASK 0xEu
#define HAL_FLAG_INJECTION 0x10u
#define HAL_FLAG_DYNAMIC 0x20u
#define HAL_FLAG_RATE_SHIFT 7
#define HAL_FLAG_ASHMEM 0x400u

#define HAL_MODE_NORMAL 0
#define HAL_MODE_INJECTION 1

#define HAL_MEMORY_ASHMEM 1
#define HAL_MEMORY_FORMAT_EVENTS 1
#define HAL_RATE_LEVEL_MAX 3
#define HAL_ALL_SENSORS (-1)

struct hal_module;
struct hal_device;

struct hal_sensor {
	const char *name, *vendor;
	int32_t version, handle, type;
	float max_range, resolution, power_ma;
	int32_t min_delay_us;
	uint32_t fifo_reserved_events, fifo_max_events;
	const char *string_type, *permission;
	intptr_t max_delay_us;
	uintptr_t flags;
	void *reserved[2];
};

struct hal_methods {
	int (*open)(const struct hal_module *module, const char *name, struct hal_device **device);
};

struct hal_module {
	uint32_t tag;
	uint16_t module_version, hal_version;
	const char *id, *name, *author;
	const struct hal_methods *methods;
	void *library;
	uintptr_t reserved[25];
	int (*get_sensors_list)(struct hal_module *module, const struct hal_sensor **list);
	int (*set_operation_mode)(unsigned int mode);
};

struct hal_native_handle {
	int version, fd_count, int_count;
	int data[];
};

struct hal_memory {
	int32_t type, format;
	size_t size;
	const struct hal_native_handle *handle;
};

struct hal_report {
	int32_t rate_level;
};

struct hal_device {
	uint32_t tag, version;
	const struct hal_module *module;
	uintptr_t reserved[12];
	int (*close)(struct hal_device *device);
	int (*activate)(struct hal_device *device, int handle, int enabled);
	int (*set_delay)(struct hal_device *device, int handle, int64_t period_ns);
	int (*poll)(struct hal_device *device, struct handset_event *events, int count);
	int (*batch)(struct hal_device *device, int handle, int flags, int64_t period_ns,
		     int64_t latency_ns);
	int (*flush)(struct hal_device *device, int handle);
	int (*inject)(struct hal_device *device, const struct handset_event *event);
	int (*register_channel)(struct hal_device *device, const struct hal_memory *memory,
				int channel);
	int (*configure_report)(struct hal_device *device, int handle, int channel,
				const struct hal_report *report);
	void (*unused[5])(void);
};

/* The payloads of the two kinds of meta event. */
struct hal_meta {
	int32_t what, handle;
};

struct hal_dynamic_meta {
	int32_t connected, handle;
	const struct hal_sensor *sensor;
	uint8_t uuid[16];
};
