/* Which sensors are behind /dev/hf_manager, and the sizes that this kernel uses. */
#pragma once

#include "sensors/drivers/common/mediatek/interface.h"

void hf_survey(const struct mtk_phone *phone, struct mtk_survey *survey);
