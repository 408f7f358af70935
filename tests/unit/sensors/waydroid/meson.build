unit_tests += {'waydroid_roster': {
  'sources': [files('test_roster.c'), rigs / 'scratch.c'],
  'dependencies': [waydroid_dep],
}}
fuzz_targets += {
  'binder_call': {'dependencies': [waydroid_dep]},
  'waydroid_roster': {'dependencies': [waydroid_dep]},
}
