/* A connected phone, with who it is and what it stores. */
#pragma once

#include "laf/phone/disks.h"
#include "laf/phone/identity.h"

struct phone {
	struct laf_session *session;
	struct identity identity;
	struct storage storage;
};
