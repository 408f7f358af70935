/* The source "mediatek" as each of the two kernel interfaces sees it. */
#pragma once

#include "sensors/drivers/common/mediatek/sample.h"
#include "sensors/drivers/common/worker.h"

/* What a look at the kernel has found. */
struct mtk_survey {
	bool is_final;	  /* else it is made again later */
	bool is_starting; /* a hub is known to be on its way */
	struct mtk_sizes {
		size_t argument, record, command;
	} sizes; /* of hf_manager */
	size_t count;
	struct mtk_part parts[MTK_KINDS];
};

struct mtk_phone {
	int root;		/* the open directory "/" */
	const char *also_has;	/* from the configuration, or NULL */
	unsigned int surveys;	/* made so far */
	struct mtk_survey last; /* of them */
};

/* One sensor of the kernel. */
struct mtk_channel {
	struct mtk_session *session;
	const struct mtk_part *part;
	struct sensor_setting setting; /* what its outlets together need */
	bool running;
	bool has_reported; /* since its start */

	/* The session's own. A gyroscope or magnetometer is two sensors of the hub. */
	struct mtk_outlet {
		int number; /* the worker's, or -1 */
		struct sensor_setting setting;
		uint64_t flush_turn; /* 0: it waits for none */
	} calibrated, uncalibrated;
	uint64_t flushes;
	bool powered; /* or may be: it has yet to be switched off */
	bool failing;
	int32_t bias[3];
	struct handset_event last;
};

/* The sensors of one survey. But for its making and its end, all runs on the worker's thread. */
struct mtk_session {
	const struct mtk_interface *interface;
	int root;
	struct mtk_survey survey;
	struct worker *worker;
	struct loop_timer retry;
	struct mtk_channel channels[MTK_KINDS];
	struct mtk_node {
		struct mtk_session *session;
		const char *path; /* NULL: the place is free */
		struct loop_io io;
	} nodes[MTK_KINDS];
};

/* Any of these may block. Those that return int give a negative errno. */
struct mtk_interface {
	bool (*is_there)(int root);

	/* Fills a zeroed survey. Only the first and the final one may switch: sensors may run. */
	void (*survey)(const struct mtk_phone *phone, struct mtk_survey *survey);

	/* The file that gives a part's records, below the root. Parts may share it. */
	const char *(*node_path)(const struct mtk_part *part);
	int open_flags;

	/* Hands what is queued to mtk_session_take. Returns the number of records. */
	int (*read)(struct mtk_session *session, const char *path, int fd);

	/* `fd` is the open node. Starting is also what changes the rate of one that runs. */
	int (*start)(struct mtk_channel *channel, int fd);
	int (*stop)(struct mtk_channel *channel, int fd);
	int (*flush)(struct mtk_channel *channel, int fd);
};

extern const struct mtk_interface mtk_sensors1_interface, mtk_hf_interface;

/* Adds the survey's sensors to the hub. NULL: no memory. */
struct mtk_session *mtk_session_new(struct hub *hub, const struct mtk_interface *interface,
				    int root, const struct mtk_survey *survey);

/* Removes them and turns them off. Takes NULL. */
void mtk_session_free(struct mtk_session *session);

/* NULL if the phone has no such sensor. */
struct mtk_channel *mtk_session_channel(struct mtk_session *session, int number);
void mtk_session_take(struct mtk_session *session, const struct mtk_sample *sample);

const struct mtk_part *mtk_survey_find(const struct mtk_survey *survey, int number);
