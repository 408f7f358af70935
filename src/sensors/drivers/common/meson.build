worker_dep = declare_dependency(
  link_with: static_library('worker', files('worker.c'), dependencies: [hub_dep, threads],
    kwargs: internal),
  dependencies: [hub_dep, threads],
)
