unit_tests += {'dbus_pose': {
  'sources': files('test_pose.c', '../../../../src/sensors/frontends/dbus/pose.c'),
  'dependencies': [gestures_dep, hub_dep],
}}

dbus_source = '../../../../src/sensors/frontends/dbus'
unit_tests += {'dbus_readings': {
  'sources': files('test_readings.c', dbus_source / 'compass.c', dbus_source / 'pose.c',
    dbus_source / 'readings.c'),
  'dependencies': [gestures_dep, hub_dep],
}}
