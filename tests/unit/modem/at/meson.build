modem_rig = files(rigs / 'modem/rig.c')
scripted_modem = [modem_rig, files(rigs / 'modem/scripted_modem.c')]

foreach name, helpers : {
  'channel': [],
  'driver': scripted_modem,
  'emergency': scripted_modem,
  'mux': [],
  'no_loss': scripted_modem,
}
  unit_tests += {
    'at_' + name: {'sources': [files('test_@0@.c'.format(name)), helpers], 'dependencies': [modem_dep]},
  }
endforeach

fuzz_targets += {
  'at_driver': {'sources': scripted_modem, 'dependencies': [modem_dep]},
  'at_mux': {'dependencies': [modem_dep]},
}
