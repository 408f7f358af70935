unit_tests += {
  'mediatek_record': {'sources': files('test_record.c'), 'dependencies': [mediatek_record_dep]},
}
fuzz_targets += {'mediatek_record': {'dependencies': [mediatek_record_dep]}}
