unit_tests += {
  'ril_parcel': {'sources': files('test_parcel.c'), 'dependencies': [rild_dep]},
  'ril_events': {'sources': files('test_events.c'), 'dependencies': [ril_library_dep]},
  'ril_sms_ack': {'sources': files('test_sms_ack.c'), 'dependencies': [ril_library_dep]},
  'sim_file': {'sources': files('test_sim_file.c'), 'dependencies': [ril_library_dep]},
}
fuzz_targets += {'parcel': {'dependencies': [rild_dep]}}
