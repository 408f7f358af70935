sensord_deps += declare_dependency(
  link_whole: static_library('hal_driver', files('caller.c', 'driver.c', 'library.c', 'poller.c'),
    dependencies: [android_dep, threads], kwargs: internal),
  dependencies: [android_dep, threads, dependency('dl')],
)
