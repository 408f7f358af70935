/* A connected phone, with who it is and what it stores. */
#pragma once

#include "laf/phone/disks.h"
#include "laf/phone/identity.h"

struct laf_phone {
	struct laf_session *session;
	struct identity identity;
	struct laf_storage storage;
};
