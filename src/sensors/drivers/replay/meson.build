sensord_deps += declare_dependency(
  link_whole: static_library('replay', files('driver.c'), dependencies: samples_dep, kwargs: internal),
  dependencies: samples_dep,
)
