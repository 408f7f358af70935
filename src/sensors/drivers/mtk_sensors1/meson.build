mediatek_record_dep = declare_dependency(
  link_with: static_library('mediatek_record', files('record.c'), dependencies: hub_dep,
    kwargs: internal),
  dependencies: hub_dep,
)
mediatek_driver_dep = declare_dependency(
  link_whole: static_library('mediatek', files('control.c', 'driver.c'), dependencies: worker_dep,
    kwargs: internal),
  dependencies: [mediatek_record_dep, worker_dep],
)
sensord_deps += mediatek_driver_dep
