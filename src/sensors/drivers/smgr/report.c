/*
 * Keeps each unit's report at what the hub wants. Firmware stops answering a client that adds and
 * deletes reports in quick succession, so a report speeds up at once but slows down and ends late.
 */
#include "base/backoff.h"
#include "base/log.h"
#include "sensors/drivers/smgr/manager.h"

#define LINGER_NS (3 * NS_PER_S)
/* Even a suspend waits until a report is so old. */
#define SHORTEST_LIFE_NS (1500 * NS_PER_MS)
#define SILENCE_NS (4 * NS_PER_S)
#define RETRY_FIRST_NS NS_PER_S
#define RETRY_LONGEST_NS (64 * NS_PER_S)

static bool is_continuous(const struct smgr_unit *unit)
{
	return !unit->kind->rate_hz;
}

static bool is_sampling(struct smgr_manager *manager)
{
	smgr_for_each_unit(unit, manager)
		if (unit->rate_hz && is_continuous(unit))
			return true;
	return false;
}

static uint16_t wanted_rate_hz(const struct smgr_unit *unit)
{
	bool may_wake = sensor_describe(unit->kind->type).flags & HANDSET_FLAG_WAKE_UP;
	double hz = (double)NS_PER_S / (double)MAX(unit->setting.period_ns, 1);

	if (!unit->setting.enabled || (unit->manager->suspend.sleeping && !may_wake))
		return 0;
	return smgr_choose_rate_hz(&unit->description,
				   is_continuous(unit) ? hz : unit->kind->rate_hz);
}

static void check_silence(struct loop_timer *timer);

static void request_rate(struct smgr_unit *unit, uint16_t rate_hz)
{
	struct smgr_manager *manager = unit->manager;
	struct smgr_item item = { unit->description.sensor, unit->description.data_type, rate_hz };
	uint8_t buffer[SMGR_REQUEST_MAX];
	struct qmi_builder builder;

	/* The counter has drifted unseen while nothing was sampled. */
	if (!is_sampling(manager))
		manager->clock = (struct wrapping_clock){ SMGR_TICKS_PER_S };
	smgr_request_start(manager, &builder, buffer, SMGR_REPORT);
	smgr_write_report_request(&builder, (uint8_t)(unit - manager->units + 1), &item);
	smgr_request_send(manager, &builder);
	if (!unit->rate_hz)
		unit->added_ns = clock_now_ns();
	unit->rate_hz = rate_hz;
	unit->transaction = manager->transaction;
	unit->needed_ns = INT64_MAX;
	unit->has_value &= rate_hz > 0;
	unit->heard = false;
	loop_timer_stop(&unit->retry);
	if (rate_hz && is_continuous(unit))
		loop_timer_start(manager->loop, &unit->silence, SILENCE_NS, check_silence);
	else
		loop_timer_stop(&unit->silence);
}

static void request_again(struct loop_timer *timer)
{
	struct smgr_unit *unit = container_of(timer, struct smgr_unit, retry);

	/* One that lingers may yet be wanted again, so the retry stays due. */
	if (wanted_rate_hz(unit))
		request_rate(unit, unit->rate_hz);
	else
		loop_timer_start(unit->manager->loop, timer, RETRY_FIRST_NS, request_again);
}

static void retry_later(struct smgr_unit *unit)
{
	loop_timer_stop(&unit->silence);
	loop_timer_start(unit->manager->loop, &unit->retry,
			 backoff_next(&unit->failures, RETRY_FIRST_NS, RETRY_LONGEST_NS),
			 request_again);
}

static void check_silence(struct loop_timer *timer)
{
	struct smgr_unit *unit = container_of(timer, struct smgr_unit, silence);

	if (unit->heard) {
		unit->heard = false;
		loop_timer_start(unit->manager->loop, timer, SILENCE_NS, check_silence);
		return;
	}
	log_limited("device fault: the sensor manager's %s is silent; asking again",
		    unit->kind->name);
	retry_later(unit);
}

static void change_is_due(struct loop_timer *timer)
{
	smgr_reports_update(container_of(timer, struct smgr_unit, change)->manager);
}

static void update_report(struct smgr_unit *unit, int64_t now_ns)
{
	uint16_t wanted_hz = wanted_rate_hz(unit);

	loop_timer_stop(&unit->change);
	if (wanted_hz >= unit->rate_hz) {
		unit->needed_ns = INT64_MAX;
		if (wanted_hz > unit->rate_hz)
			request_rate(unit, wanted_hz);
		return;
	}
	unit->needed_ns = MIN(unit->needed_ns, now_ns);

	int64_t due_ns = unit->manager->suspend.sleeping ? unit->added_ns + SHORTEST_LIFE_NS
							 : unit->needed_ns + LINGER_NS;

	if (due_ns <= now_ns)
		request_rate(unit, wanted_hz);
	else
		loop_timer_start_at(unit->manager->loop, &unit->change, due_ns, change_is_due);
}

void smgr_reports_update(struct smgr_manager *manager)
{
	int64_t now_ns = clock_now_ns();
	bool settled = true;

	smgr_for_each_unit(unit, manager) {
		update_report(unit, now_ns);
		settled &= !unit->transaction && !loop_timer_active(&unit->change);
	}
	if (settled)
		suspend_guard_ready(&manager->suspend);
}

void smgr_report_answered(struct smgr_manager *manager, const struct qmi_message *response)
{
	int result = smgr_result(response);

	manager->silences = 0;
	if (result < 0)
		smgr_malformed(manager, "response");
	smgr_for_each_unit(unit, manager) {
		if (!unit->transaction || unit->transaction != response->transaction)
			continue;
		unit->transaction = 0;
		if (result > 0)
			log_limited("the sensor manager refused to %s its %s: error %d",
				    unit->rate_hz ? "start" : "stop", unit->kind->name, result);
		if (result && unit->rate_hz)
			retry_later(unit);
	}
	smgr_reports_update(manager);
}

void smgr_report_end(struct smgr_unit *unit)
{
	if (unit->rate_hz && clock_now_ns() >= unit->added_ns + SHORTEST_LIFE_NS)
		request_rate(unit, 0);
	loop_timer_stop(&unit->change);
	loop_timer_stop(&unit->retry);
	loop_timer_stop(&unit->silence);
}

static int configure(void *data, const struct sensor_setting *setting)
{
	struct smgr_unit *unit = data;

	unit->setting = *setting;
	unit->has_told &= setting->enabled;
	smgr_reports_update(unit->manager);
	smgr_unit_repeat(unit);
	return 0;
}

const struct sensor_ops smgr_unit_ops = { configure };
