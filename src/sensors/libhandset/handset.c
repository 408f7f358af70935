/* Connections, the list of sensors, and subscriptions. */
#include <errno.h>
#include <string.h>
#include <sys/auxv.h>

#include "base/cleanup.h"
#include "sensors/hub.h"
#include "sensors/libhandset/admin.h"
#include "sensors/libhandset/internal.h"
#include "sensors/model/types.h"

const char *handset_socket_path(const char *chosen)
{
	const char *from_environment = getauxval(AT_SECURE) ? NULL : getenv("HANDSET_SOCKET");

	return chosen
		       ?: from_environment && *from_environment ? from_environment
								: PROTOCOL_DEFAULT_PATH;
}

int handset_connect(const char *socket_path, struct handset **connected)
{
	struct handset *handset = calloc(1, sizeof(*handset));

	if (!handset)
		return -ENOMEM;
	handset->control = -1;
	handset->path = strdup(handset_socket_path(socket_path));
	handset->loop = handset->path ? loop_new() : NULL;

	int error = handset->loop ? link_connect(handset) : -errno;

	if (error)
		handset_close(handset);
	else
		*connected = handset;
	return error;
}

void handset_close(struct handset *handset)
{
	if (!handset)
		return;
	link_disconnect(handset);
	for (size_t i = 0; i < PROTOCOL_MAX_CHANNELS; i++)
		ring_detach(&handset->rings[i]);
	loop_free(handset->loop);
	free(handset->wishes);
	free(handset->sensors);
	free(handset->path);
	free(handset);
}

int handset_fd(const struct handset *handset)
{
	return loop_fd(handset->loop);
}

int handset_list(struct handset *handset, const struct handset_sensor **sensors)
{
	size_t size = HUB_MAX_SENSORS * sizeof(**sensors);

	if (!handset->sensors && !(handset->sensors = malloc(size)))
		return -ENOMEM;

	struct handset_exchange exchange = { { REQUEST_LIST },
					     .answer = { handset->sensors, size } };
	int count = handset_call(handset, &exchange);

	if (count < 0)
		return count;
	if (count > HUB_MAX_SENSORS || exchange.answer.iov_len != (size_t)count * sizeof(**sensors))
		return -EPROTO;
	for (int i = 0; i < count; i++)
		sensor_clean_text(&handset->sensors[i]);
	*sensors = handset->sensors;
	return count;
}

int handset_find(struct handset *handset, const char *name)
{
	const struct sensor_type *type = sensor_type_by_name(name);
	const struct handset_sensor *sensors = NULL;
	int count = handset_list(handset, &sensors);
	char former_id[sizeof(sensors->id)];

	for (int i = 0; i < count; i++)
		if ((type && sensors[i].type == type->type) || !strcmp(sensors[i].id, name) ||
		    !strcmp(sensor_former_id(&sensors[i], former_id), name) ||
		    !strcasecmp(sensors[i].type_name, name))
			return sensors[i].handle;
	return count < 0 ? count : -ENOENT;
}

int handset_subscribe(struct handset *handset, int32_t sensor, int64_t period_ns,
		      int64_t latency_ns)
{
	return wish_make(handset,
			 (struct request){ REQUEST_SUBSCRIBE, sensor, period_ns, latency_ns });
}

int handset_unsubscribe(struct handset *handset, int32_t sensor)
{
	wish_withdraw(handset, (struct request){ REQUEST_UNSUBSCRIBE, sensor });
	return 0;
}

int handset_flush(struct handset *handset, int32_t sensor)
{
	int error = handset_request(handset, (struct request){ REQUEST_FLUSH, sensor });
	struct wish *wish = wish_find(handset, 0, sensor);

	if (!error && wish)
		wish->flushes++;
	return error;
}
