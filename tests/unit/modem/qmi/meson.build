scripted_qmux = [modem_rig, files(rigs / 'modem/scripted_qmux.c')]

unit_tests += {
  'modem_qmi': {'sources': [files('test_driver.c'), scripted_qmux], 'dependencies': [modem_dep]},
}
fuzz_targets += {'modem_qmi': {'sources': scripted_qmux, 'dependencies': [modem_dep]}}
