/* Pins the layouts to those that Android's compiler produces for 32 and 64 bits. */
#include "sensors/model/android/abi.h"

#define BY_WIDTH(narrow, wide) ((narrow) + (sizeof(void *) == 8) * ((wide) - (narrow)))
#define SIZE(type, narrow, wide) \
	_Static_assert(sizeof(struct type) == BY_WIDTH(narrow, wide), #type)
#define AT(type, member, narrow, wide) \
	_Static_assert(offsetof(struct type, member) == BY_WIDTH(narrow, wide), #type "." #member)

SIZE(hal_module, 136, 264);
AT(hal_module, module_version, 4, 4);
AT(hal_module, hal_version, 6, 6);
AT(hal_module, id, 8, 8);
AT(hal_module, name, 12, 16);
AT(hal_module, author, 16, 24);
AT(hal_module, methods, 20, 32);
AT(hal_module, library, 24, 40);
AT(hal_module, reserved, 28, 48);
AT(hal_module, get_sensors_list, 128, 248);
AT(hal_module, set_operation_mode, 132, 256);

SIZE(hal_device, 116, 224);
AT(hal_device, version, 4, 4);
AT(hal_device, module, 8, 8);
AT(hal_device, reserved, 12, 16);
AT(hal_device, close, 60, 112);
AT(hal_device, activate, 64, 120);
AT(hal_device, set_delay, 68, 128);
AT(hal_device, poll, 72, 136);
AT(hal_device, batch, 76, 144);
AT(hal_device, flush, 80, 152);
AT(hal_device, inject, 84, 160);
AT(hal_device, register_channel, 88, 168);
AT(hal_device, configure_report, 92, 176);
AT(hal_device, unused, 96, 184);

SIZE(hal_sensor, 68, 104);
AT(hal_sensor, vendor, 4, 8);
AT(hal_sensor, version, 8, 16);
AT(hal_sensor, handle, 12, 20);
AT(hal_sensor, type, 16, 24);
AT(hal_sensor, max_range, 20, 28);
AT(hal_sensor, resolution, 24, 32);
AT(hal_sensor, power_ma, 28, 36);
AT(hal_sensor, min_delay_us, 32, 40);
AT(hal_sensor, fifo_reserved_events, 36, 44);
AT(hal_sensor, fifo_max_events, 40, 48);
AT(hal_sensor, string_type, 44, 56);
AT(hal_sensor, permission, 48, 64);
AT(hal_sensor, max_delay_us, 52, 72);
AT(hal_sensor, flags, 56, 80);
AT(hal_sensor, reserved, 60, 88);

SIZE(handset_event, 104, 104);
AT(handset_event, sensor, 4, 4);
AT(handset_event, type, 8, 8);
AT(handset_event, sequence, 12, 12);
AT(handset_event, timestamp_ns, 16, 16);
AT(handset_event, values, 24, 24);
AT(handset_event, flags, 88, 88);

SIZE(hal_memory, 16, 24);
AT(hal_memory, format, 4, 4);
AT(hal_memory, size, 8, 8);
AT(hal_memory, handle, 12, 16);

SIZE(hal_report, 4, 4);

SIZE(hal_dynamic_meta, 28, 32);
AT(hal_dynamic_meta, handle, 4, 4);
AT(hal_dynamic_meta, sensor, 8, 8);
AT(hal_dynamic_meta, uuid, 12, 16);
