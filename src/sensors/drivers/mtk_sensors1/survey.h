/* Which sensors a sensors-1.0 kernel really has, and what their words mean. */
#pragma once

#include "sensors/drivers/common/mediatek/interface.h"

bool mtk1_is_there(int root);
void mtk1_survey(const struct mtk_phone *phone, struct mtk_survey *survey);
