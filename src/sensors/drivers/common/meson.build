worker_dep = declare_dependency(
  link_with: static_library('worker', files('worker.c'), dependencies: [hub_dep, threads],
    kwargs: internal),
  dependencies: [hub_dep, threads],
)

# What the drivers of sensors behind a DSP share.
dsp_dep = declare_dependency(
  link_with: static_library('dsp', files('suspend_guard.c', 'tick_clock.c', 'wrapping_clock.c'),
    dependencies: base_dep, kwargs: internal),
  dependencies: base_dep,
)

subdir('mediatek')
