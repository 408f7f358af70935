mtk_common_dep = declare_dependency(
  link_with: static_library('mtk_common', files('factory.c', 'sample.c', 'session.c'),
    dependencies: worker_dep, kwargs: internal),
  dependencies: worker_dep,
)
mtk_source = files('source.c')
