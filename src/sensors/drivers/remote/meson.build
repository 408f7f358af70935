socket_driver_dep = declare_dependency(
  link_whole: static_library('socket_driver', files('driver.c'), dependencies: client_dep,
    kwargs: internal),
  dependencies: client_dep,
)
sensord_deps += socket_driver_dep
