unit_tests += {
  'sms_pdu': {'sources': files('test_pdu.c'), 'dependencies': [sms_dep]},
  'sms_concat': {'sources': files('test_concat.c'), 'dependencies': [sms_dep]},
  'sms_ussd': {'sources': files('test_ussd.c'), 'dependencies': [sms_dep]},
}
fuzz_targets += {'sms': {'dependencies': [sms_dep]}, 'cbs': {'dependencies': [sms_dep]}}
fuzz_targets += {'modem_services': {'dependencies': [modem_dep]}}
if with_simulators
  fuzz_targets += {'simulated_modem': {'dependencies': [sim_modem_dep]}}
endif
