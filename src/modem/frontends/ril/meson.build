ril_library_dep = declare_dependency(
  link_with: static_library('ril_library', files(
    '../../ril_abi/dialects.c',
    'apdu.c',
    'cbs.c',
    'cells.c',
    'data.c',
    'device.c',
    'events.c',
    'job.c',
    'network.c',
    'network_types.c',
    'sim.c',
    'sim_files.c',
    'sms.c',
    'sms_ack.c',
    'stk.c',
    'supplementary.c',
    'ussd.c',
    'voice.c',
  ), dependencies: modem_dep, kwargs: internal),
  dependencies: modem_dep,
)
libraries += {'handset-ril': {
  'sources': files('init.c', 'options.c'),
  'dependencies': [ril_library_dep, threads],
  'link_args': '-Wl,--version-script=' + meson.current_source_dir() / 'symbols.map',
  'link_depends': files('symbols.map'),
}}
