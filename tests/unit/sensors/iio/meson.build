foreach name : ['axes', 'rate', 'scan']
  unit_tests += {'iio_' + name: {
    'sources': files('test_@0@.c'.format(name)),
    'dependencies': [iio_plain_driver_dep],
  }}
endforeach
fuzz_targets += {'iio_scan': {'dependencies': [iio_plain_driver_dep]}}
