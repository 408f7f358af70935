# Other simulators move their phones the same way.
movement_dep = declare_dependency(
  link_with: static_library('movement', files('movement.c'), dependencies: base_dep, kwargs: internal),
  dependencies: base_dep,
)

sim_sources += files(
  'attributes.c',
  'boards.c',
  'command.c',
  'controls.c',
  'models.c',
  'playback.c',
  'service.c',
  'stream.c',
  'tree.c',
)
sim_deps += [movement_dep, recording_dep, ssc_protocol_dep]
