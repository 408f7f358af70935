# What `handset doctor` shares with the daemon.
fastrpc_locate_dep = declare_dependency(
  link_with: static_library('fastrpc_locate', files('locate.c', 'packaged_root.c'),
    dependencies: base_dep, kwargs: internal),
  dependencies: base_dep,
)

fastrpc_dep = declare_dependency(
  link_with: static_library('fastrpc', files(
    'apps_mem.c',
    'apps_std_files.c',
    'apps_std_paths.c',
    'call.c',
    'configs.c',
    'device.c',
    'generate.c',
    'layout.c',
    'listener.c',
    'listing.c',
    'overlay.c',
    'place.c',
    'registry.c',
    'server.c',
    'socinfo.c',
    'stream.c',
    'supervisor.c',
    'tree.c',
    'variables.c',
    'vendor.c',
  ), dependencies: [fastrpc_locate_dep, json_c, threads], kwargs: internal),
  dependencies: [fastrpc_locate_dep, json_c, threads],
)

programs += {'handset-sscrpcd': {
  'sources': files('../daemons/sscrpcd.c'),
  'dependencies': [fastrpc_dep, sleep_watch_dep],
}}
