fake_dep = declare_dependency(
  link_with: static_library('fake', files(rigs / 'sensors/fake.c'), dependencies: hub_dep, kwargs: helper),
  dependencies: hub_dep,
)
foreach name, dependencies : {
  'event_queue': [hub_dep],
  'hub': [fake_dep],
  'hub_changes': [fake_dep],
  'library': [fake_dep, client_dep, socket_frontend_dep, threads],
  'mount_matrix': [hub_dep],
  'worker': [worker_dep],
}
  unit_tests += {name: {'sources': files('test_@0@.c'.format(name)), 'dependencies': dependencies}}
endforeach
fuzz_targets += {
  'client_socket': {'dependencies': [fake_dep, socket_frontend_dep]},
  'config': {'dependencies': [hub_dep]},
}
