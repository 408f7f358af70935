android_dep = declare_dependency(
  link_with: static_library('android', files('abi.c', 'convert.c'), dependencies: hub_dep,
    kwargs: internal),
  dependencies: hub_dep,
)
