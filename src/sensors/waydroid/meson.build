waydroid_dep = dependency('', required: false)
if cc.has_header('linux/android/binder.h', required: get_option('waydroid'))
  waydroid_dep = declare_dependency(
    link_with: static_library('waydroid', files(
      'account.c',
      'binder.c',
      'client_watch.c',
      'hidl.c',
      'isensors.c',
      'registration.c',
      'roster.c',
      'server.c',
      'session.c',
      'streams.c',
    ), dependencies: [android_dep, client_dep, threads], kwargs: internal),
    dependencies: [android_dep, client_dep, threads],
  )
  programs += {'waydroid-sensord': {
    'sources': files('../../daemons/waydroid_sensord.c'),
    'dependencies': waydroid_dep,
  }}
endif
