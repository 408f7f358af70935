foreach name : ['axes', 'former_calibration', 'poll_rate', 'rate', 'scan', 'threshold']
  unit_tests += {'iio_' + name: {
    'sources': files('test_@0@.c'.format(name), rigs / 'scratch.c'),
    'dependencies': [iio_plain_driver_dep, virtual_dep],
  }}
endforeach
fuzz_targets += {
  'iio_scan': {'dependencies': [iio_plain_driver_dep]},
  'quirks': {'dependencies': [hub_dep]},
}
