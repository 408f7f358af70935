#include "sensors/drivers/mtk_sensors1/survey.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <strings.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "sensors/drivers/common/mediatek/factory.h"
#include "sensors/drivers/mtk_sensors1/control.h"

#define NAME_BYTES 16
#define HUB_GYROSCOPE_DIVISOR 7505747
#define HUB_COMPASS_DRIVER "sys/bus/platform/drivers/mag_hub"
#define ANSWER_WAIT_NS (400 * NS_PER_MS)
#define QUEUE_RECORDS 2048
/* The hub's FIFO does not tell its size; this much the kernel's queue surely holds. */
#define FIFO_EVENTS (QUEUE_RECORDS / 2)

struct look {
	const struct mtk_phone *phone;
	bool has_hub, is_first_or_last;
	char names[MTK1_LISTED][NAME_BYTES + 1];
};

static bool exists(int root, const char *path)
{
	return !faccessat(root, path, F_OK, 0);
}

bool mtk1_is_there(int root)
{
	for (size_t i = 0; i < MTK1_SENSORS; i++)
		if (exists(root, mtk1_sensors[i].node_path))
			return true;
	return false;
}

/* -EAGAIN until a hub has started, and for ever without one. Linux 4.4 has no such file. */
static int read_list(struct look *look)
{
	autoclose int fd = openat(look->phone->root, "dev/sensorlist", O_RDONLY | O_CLOEXEC);
	char list[64][NAME_BYTES] = { 0 };

	if (fd < 0)
		return -errno;

	/* Only once: every read starts over. */
	ssize_t length = read(fd, list, sizeof(list));

	if (length < (MTK1_LISTED - 1) * NAME_BYTES)
		return -EAGAIN;
	/* Where a vendor has widened the entries, there is no telling which name is whose. */
	for (size_t i = 0; i < MTK1_LISTED && length <= MTK1_LISTED * NAME_BYTES; i++)
		text_format(look->names[i], sizeof(look->names[i]), "%.*s", NAME_BYTES, list[i]);
	return 0;
}

/* 0 if `active` shows none, as for a part of the node `fusion` that has no driver. */
static int32_t read_divisor(const struct look *look, const struct mtk1_sensor *sensor)
{
	const struct mtk_part *known = mtk_survey_find(&look->phone->last, sensor->number);
	char text[256] = "", *rest = text, *cell = NULL;
	int64_t divisor = 0;

	if (known || !sensor->divisor_place)
		return known ? known->divisor : 1;

	ssize_t length =
		mtk1_read_file(look->phone->root, sensor, "active", text, sizeof(text) - 1);

	for (int i = 0; i < sensor->divisor_place; i++)
		cell = strsep(&rest, ",");
	if (length >= 0 && cell && !text_to_int(cell, 1, INT32_MAX, &divisor))
		return (int32_t)divisor;
	if (look->is_first_or_last && !sensor->separator)
		log_warning("the MediaTek %s is not used: %sactive shows no divisor%s%s",
			    mtk_kind_name(mtk_kind_find(sensor->number)), sensor->group,
			    length < 0 ? ": " : "", length < 0 ? strerror((int)-length) : "");
	return 0;
}

static bool shows_a_hub(const struct look *look)
{
	const struct look quiet = { look->phone };

	return exists(look->phone->root, HUB_COMPASS_DRIVER) ||
	       read_divisor(&quiet, mtk1_sensor_find(HANDSET_SENSOR_GYROSCOPE)) ==
		       HUB_GYROSCOPE_DIVISOR;
}

/* Without a hub, AKM's drivers give the chip's counts, and leave the rest to AKM's library. */
static void scale_compass(const struct look *look, const struct mtk1_sensor *sensor,
			  struct mtk_part *part)
{
	static const struct {
		int32_t id;
		float unit_ut;
		const char *name;
	} chips[] = {
		{ 0x04, 0.15f, "ak09912" }, { 0x05, 0.6f, "ak09911" },	{ 0x09, 0.15f, "ak09916" },
		{ 0x0B, 0.15f, "ak09916" }, { 0x0C, 0.15f, "ak09918" },
	};
	struct {
		char library[64];
		int32_t layout, id;
	} info;

	if (mtk1_read_file(look->phone->root, sensor, "libinfo", &info, sizeof(info)) !=
		    sizeof(info) ||
	    (strncasecmp(info.library, "akl", 3) != 0 && strncasecmp(info.library, "akm", 3) != 0))
		return;
	part->status_is_register = true;
	for (size_t i = 0; i < ARRAY_SIZE(chips); i++) {
		if (chips[i].id == info.id) {
			part->unit = chips[i].unit_ut;
			text_copy(part->name, sizeof(part->name), chips[i].name);
			return;
		}
	}
	if (look->is_first_or_last)
		log_warning("the MediaTek compass is AKM's chip 0x%x, whose unit is unknown; "
			    "the field's strength may be wrong",
			    (unsigned int)info.id);
}

static bool hears_from(int fd, const struct mtk1_sensor *sensor)
{
	int64_t deadline_ns = clock_now_ns() + ANSWER_WAIT_NS;
	struct mtk1_record record;

	for (int i = 0; i <= QUEUE_RECORDS; i++) {
		int64_t left_ns = deadline_ns - clock_now_ns();

		poll(&(struct pollfd){ fd, POLLIN }, 1, (int)(MAX(left_ns, 0) / NS_PER_MS));
		if (mtk1_read_records(fd, &record, 1) <= 0)
			return false;
		if (record.id + 1 == sensor->number && record.action == MTK_FLUSHED)
			return true;
	}
	return false;
}

/* The kernel takes any order for these, whether or not the hub's firmware has the sensor. */
static bool answers_a_flush(int root, const struct mtk1_sensor *sensor)
{
	autoclose int fd = openat(root, sensor->node_path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	const struct sensor_setting slowly = { true, 200 * NS_PER_MS };

	if (fd < 0 || mtk1_write_batch(root, sensor, &slowly) ||
	    mtk1_write_active(root, sensor, true))
		return false;

	bool answered = !mtk1_write_flush(root, sensor) && hears_from(fd, sensor);

	mtk1_write_active(root, sensor, false);
	return answered;
}

static bool is_configured(const struct mtk_phone *phone, const struct mtk1_sensor *sensor)
{
	const char *name = mtk_kind_name(mtk_kind_find(sensor->number));

	for (const char *at = phone->also_has ?: ""; *at; at += strspn(at, " ,;")) {
		size_t length = strcspn(at, " ,;");

		if (length == strlen(name) && !strncasecmp(at, name, length))
			return true;
		at += length;
	}
	return false;
}

static bool is_proven(const struct look *look, const struct mtk1_sensor *sensor)
{
	int root = look->phone->root;

	if (sensor->proof == MTK1_BY_WRITE)
		return look->has_hub && mtk1_has_gesture(root, sensor);
	return sensor->proof == MTK1_BY_NODE || is_configured(look->phone, sensor) ||
	       (sensor->proof == MTK1_BY_FLUSH && look->has_hub && answers_a_flush(root, sensor));
}

/* With a hub, the kernel makes a node even for a part that the phone lacks. */
static bool lacks_a_part(const struct look *look, const struct mtk1_sensor *sensor)
{
	for (unsigned int i = 0; i < MTK1_LISTED; i++)
		if (sensor->needs & 1u << i && !strcmp(look->names[i], "NULL"))
			return true;
	return false;
}

static bool examine(const struct look *look, const struct mtk1_sensor *sensor,
		    struct mtk_part *part)
{
	if (!exists(look->phone->root, sensor->node_path) || lacks_a_part(look, sensor))
		return false;
	*part = (struct mtk_part){
		mtk_kind_find(sensor->number),
		.divisor = read_divisor(look, sensor),
		.unit = 1,
		.fifo_events = look->has_hub ? FIFO_EVENTS : 0,
		.is_corrected = look->has_hub,
	};
	for (unsigned int i = 0; i < MTK1_LISTED; i++)
		if (sensor->needs == 1u << i)
			text_copy(part->name, sizeof(part->name), look->names[i]);
	if (sensor->number == HANDSET_SENSOR_MAGNETIC_FIELD && !look->has_hub)
		scale_compass(look, sensor, part);
	return part->divisor && is_proven(look, sensor);
}

static void send_calibration(int root, const struct mtk1_sensor *sensor)
{
	int32_t words[MTK_FACTORY_WORDS];

	/* What `magcali` takes is not known. */
	if (sensor->number == HANDSET_SENSOR_MAGNETIC_FIELD)
		return;

	size_t count = mtk_factory_read(root, sensor->number, words);

	if (sensor->number == HANDSET_SENSOR_LIGHT)
		count = MIN(count, 1u);

	ssize_t result =
		count ? mtk1_write_file(root, sensor, "cali", words, count * sizeof(*words)) : 0;

	if (result < 0 && result != -ENOENT)
		log_warning("cannot write the factory's calibration to %scali: %s%s", sensor->group,
			    strerror((int)-result),
			    result == -EACCES ? "\n" PERMISSION_ADVICE : "");
}

void mtk1_survey(const struct mtk_phone *phone, struct mtk_survey *survey)
{
	struct look look = { phone };
	int error = read_list(&look);

	if (error == -EACCES)
		log_warning("cannot read /dev/sensorlist, so the list may have parts that the "
			    "phone lacks\n" PERMISSION_ADVICE);
	survey->is_final = error != -EAGAIN;
	survey->is_starting = !survey->is_final && shows_a_hub(&look);
	look.has_hub = !error || (survey->is_final && shows_a_hub(&look));
	look.is_first_or_last = !phone->surveys || survey->is_final;
	for (size_t i = 0; i < MTK1_SENSORS; i++) {
		if (!examine(&look, &mtk1_sensors[i], &survey->parts[survey->count]))
			continue;
		survey->count++;
		/* A user that crashed has left it on. None of ours runs before the first survey. */
		if (!phone->surveys)
			mtk1_write_active(phone->root, &mtk1_sensors[i], false);
		if (look.is_first_or_last && !survey->is_starting)
			send_calibration(phone->root, &mtk1_sensors[i]);
	}
}
