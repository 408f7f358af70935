#include "sim/modem/profile.h"

const struct sim_modem_profile *const profiles[PROFILES] = {
	&generic_profile, &calypso_profile, &gtm601_profile, &mdm6600_profile,
	&quectel_profile, &simcom_profile,  &huawei_profile,
};
