mtk_hf_dep = declare_dependency(
  link_with: static_library('mtk_hf', files('device.c', 'driver.c', 'survey.c', 'wire.c'),
    dependencies: mtk_common_dep, kwargs: internal),
  dependencies: mtk_common_dep,
)
