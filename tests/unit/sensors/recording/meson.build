unit_tests += {
  'recording': {'sources': files('test_recording.c', rigs / 'scratch.c'), 'dependencies': [recording_dep]},
}
fuzz_targets += {
  'recording': {'dependencies': [recording_dep, gestures_dep, motion_dep]},
}
