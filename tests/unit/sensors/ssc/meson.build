# scripted_link.c takes the place of the QMI client, which is then never linked.
ssc_scripted = {'sources': files(rigs / 'sensors/scripted_link.c'), 'dependencies': [ssc_driver_dep]}

unit_tests += {
  'ssc_clock': {'sources': files('test_clock.c'), 'dependencies': [ssc_driver_dep]},
  'ssc_driver': ssc_scripted + {'sources': files(rigs / 'sensors/scripted_link.c', 'test_driver.c')},
  'ssc_protocol': {'sources': files('test_protocol.c'), 'dependencies': [ssc_protocol_dep]},
}
if with_simulators
  unit_tests += {'movement': {'sources': files('test_movement.c'), 'dependencies': [movement_dep]}}
endif

fuzz_targets += {
  'ssc_driver': ssc_scripted,
  'ssc_decode': {'sources': ssc_payload_source, 'dependencies': [cli_dep, ssc_protocol_dep]},
}
