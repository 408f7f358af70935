unit_tests += {
  'bare_field': {'sources': files('test_bare_field.c'), 'dependencies': [virtual_dep]},
  'merge': {'sources': files('test_merge.c'), 'dependencies': [virtual_dep]},
}
foreach name : ['axes_watch', 'virtual_hub', 'virtual_values', 'calibration_store', 'source_knowledge']
  unit_tests += {name: {
    'sources': files('test_@0@.c'.format(name), rigs / 'sensors/phone.c', rigs / 'scratch.c'),
    'dependencies': [virtual_dep],
  }}
endforeach
fuzz_targets += {
  'calibration_file': {'dependencies': [virtual_dep]},
}
