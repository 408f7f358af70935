unit_tests += {
  'mediatek_record': {'sources': files('test_record.c'), 'dependencies': [mtk_sensors1_dep, mtk_hf_dep]},
}
fuzz_targets += {'mediatek_record': {'dependencies': [mtk_sensors1_dep, mtk_hf_dep]}}
