# What `handset doctor` shares with the daemon.
fastrpc_locate_dep = declare_dependency(
  link_with: static_library('fastrpc_locate', files('locate.c'),
    dependencies: base_dep, kwargs: internal),
  dependencies: base_dep,
)

fastrpc_dep = declare_dependency(
  link_with: static_library('fastrpc', files(
    'apps_mem.c',
    'apps_std_files.c',
    'apps_std_paths.c',
    'call.c',
    'device.c',
    'generate.c',
    'listener.c',
    'listing.c',
    'overlay.c',
    'place.c',
    'registry.c',
    'server.c',
    'stream.c',
    'supervisor.c',
    'tree.c',
    'variables.c',
    'vendor.c',
  ), dependencies: [fastrpc_locate_dep, json_c, threads], kwargs: internal),
  dependencies: [fastrpc_locate_dep, json_c, threads],
)

programs += {'handset-sscrpcd': {
  'sources': [files('../daemons/sscrpcd.c'), sd_bus.found() ? files('sleep.c') : []],
  'dependencies': [fastrpc_dep, system_bus_dep],
}}
