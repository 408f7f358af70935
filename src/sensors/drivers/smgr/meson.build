# The codec and the registry's file, which the simulator, `handset decode` and `doctor` share.
smgr_protocol_dep = declare_dependency(
  link_with: static_library('smgr_protocol', files('kinds.c', 'protocol.c', 'registry_file.c'),
    dependencies: qmi_dep, kwargs: internal),
  dependencies: qmi_dep,
)

smgr_driver_dep = declare_dependency(
  link_whole: static_library('smgr_driver',
    files('discovery.c', 'driver.c', 'dump.c', 'registry.c', 'report.c', 'samples.c'),
    dependencies: [dsp_dep, hub_dep, smgr_protocol_dep], kwargs: internal),
  dependencies: [dsp_dep, hub_dep, smgr_protocol_dep],
)
sensord_deps += smgr_driver_dep
