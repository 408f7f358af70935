ril_library_dep = declare_dependency(
  link_with: static_library('ril_library', files(
    'voice.c',
    'data.c',
    'device.c',
    'events.c',
    'sms_ack.c',
    'job.c',
    'network.c',
    'sim.c',
    'sms.c',
    'ussd.c',
  ), dependencies: modem_dep, kwargs: internal),
  dependencies: modem_dep,
)
libraries += {'handset-ril': {
  'sources': files('init.c', 'options.c'),
  'dependencies': [ril_library_dep, threads],
  'link_args': '-Wl,--version-script=' + meson.current_source_dir() / 'symbols.map',
  'link_depends': files('symbols.map'),
}}
