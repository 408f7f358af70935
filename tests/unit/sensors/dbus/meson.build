unit_tests += {'dbus_pose': {
  'sources': files('test_pose.c', '../../../../src/sensors/frontends/dbus/pose.c'),
  'dependencies': [gestures_dep, hub_dep],
}}
