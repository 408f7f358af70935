ril_library_dir = get_option('prefix') / get_option('libdir') / 'handset'

rild_dep = declare_dependency(
  link_with: static_library('rild', files(
    'access.c',
    'bridge.c',
    'connection.c',
    'messages.c',
    'parcel.c',
    'payload_read.c',
    'payload_services.c',
    'payload_write.c',
    'record.c',
    'server.c',
    'timed_calls.c',
    'tokens.c',
    'vendor.c',
    'warnings.c',
  ), c_args: '-DRIL_LIBRARY_DIRECTORY="@0@"'.format(ril_library_dir),
    dependencies: [base_dep, threads], kwargs: internal),
  dependencies: [base_dep, threads, dependency('dl')],
)
programs += {'handset-rild': {'sources': files('../../daemons/rild.c'), 'dependencies': rild_dep}}
