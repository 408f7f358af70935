mtk_sensors1_dep = declare_dependency(
  link_with: static_library('mtk_sensors1', files('control.c', 'driver.c', 'record.c', 'survey.c'),
    dependencies: mtk_common_dep, kwargs: internal),
  dependencies: mtk_common_dep,
)

# The source `mediatek`, over this interface and the newer one.
mediatek_driver_dep = declare_dependency(
  link_whole: static_library('mediatek', mtk_source, dependencies: mtk_common_dep, kwargs: internal),
  dependencies: [mtk_hf_dep, mtk_sensors1_dep],
)
sensord_deps += mediatek_driver_dep
