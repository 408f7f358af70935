/* What a client can claim. */
#pragma once

enum topic {
	TOPIC_ACCELEROMETER,
	TOPIC_LIGHT,
	TOPIC_PROXIMITY,
	TOPIC_COMPASS,
	TOPIC_COUNT,
};
