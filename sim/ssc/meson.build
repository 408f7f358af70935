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
