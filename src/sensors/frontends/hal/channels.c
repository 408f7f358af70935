/* Direct channels in memory that Android provides. */
#include <errno.h>
#include <unistd.h>

#include "sensors/frontends/hal/hal.h"

static struct direct_channel *find_channel(struct hal *hal, int number)
{
	bool open = number >= 1 && number <= HAL_MAX_CHANNELS && hal->channels[number - 1].client;

	return open ? &hal->channels[number - 1] : NULL;
}

int channel_register(struct hal *hal, const struct hal_memory *memory)
{
	int number = 1;

	if (memory->type != HAL_MEMORY_ASHMEM || memory->format != HAL_MEMORY_FORMAT_EVENTS ||
	    !memory->handle || memory->handle->fd_count < 1)
		return -EINVAL;
	while (find_channel(hal, number))
		number++;
	if (number > HAL_MAX_CHANNELS)
		return -ENOMEM;

	struct direct_channel *channel = &hal->channels[number - 1];
	int error = event_ring_map(&channel->ring, memory->handle->data[0], memory->size, true);

	if (!error)
		error = direct_channel_open(channel, hal->hub, "android direct", getuid());
	return error ?: number;
}

void channel_unregister(struct hal *hal, int number)
{
	struct direct_channel *channel = find_channel(hal, number);

	if (channel)
		direct_channel_close(channel);
}

int channel_configure(struct hal *hal, int32_t handle, int number, int level)
{
	struct direct_channel *channel = find_channel(hal, number);
	const struct hal_entry *entry = entry_by_handle(hal, handle);

	if (channel && handle == HAL_ALL_SENSORS && !level) {
		for (size_t i = 0; i < hal->entry_count; i++)
			direct_channel_configure(channel, entry_hub_handle(&hal->entries[i]), 0);
		return 0;
	}
	if (!channel || !entry || level < 0 ||
	    level > direct_rate_level(&entry->sensor.description))
		return -EINVAL;

	/* The records carry the hub's handle, so that is the token. */
	int error =
		direct_channel_configure(channel, entry_hub_handle(entry), direct_period_ns(level));

	return error || !level ? error : entry_hub_handle(entry);
}
