nanopb = cc.find_library('protobuf-nanopb', static: true, has_headers: 'pb_decode.h')

# The plugin names its own interpreter, the one that has the protobuf module.
ssc_messages = custom_target('ssc_messages',
  input: 'ssc.proto',
  output: ['ssc.pb.c', 'ssc.pb.h'],
  depend_files: 'ssc.options',
  command: [
    find_program('protoc', dirs: '/usr/bin'),
    '--plugin=' + find_program('protoc-gen-nanopb', dirs: '/usr/bin').full_path(),
    '--proto_path=@CURRENT_SOURCE_DIR@',
    '--nanopb_opt=--c-style',
    '--nanopb_opt=-I@CURRENT_SOURCE_DIR@',
    '--nanopb_out=@OUTDIR@',
    '@INPUT@',
  ],
)

# The codec, which the simulator and `handset decode` share.
ssc_protocol_dep = declare_dependency(
  link_with: static_library('ssc_protocol',
    files('attributes.c', 'data_types.c', 'protocol.c', 'wire.c'), ssc_messages,
    dependencies: [qmi_dep, nanopb], kwargs: internal),
  sources: ssc_messages[1],
  dependencies: [qmi_dep, nanopb],
)

ssc_driver_dep = declare_dependency(
  link_whole: static_library('ssc_driver',
    files('clock.c', 'discovery.c', 'driver.c', 'dump.c', 'mounting.c', 'publish.c', 'samples.c',
      'stream.c', 'suspend.c'),
    dependencies: [dsp_dep, hub_dep, ssc_protocol_dep], kwargs: internal),
  dependencies: [dsp_dep, hub_dep, ssc_protocol_dep],
)
sensord_deps += [ssc_driver_dep, sleep_watch_dep]

# What Android loads has neither udev nor logind, and the driver does without them.
libudev = dependency('libudev', required: false)
if libudev.found()
  sensord_deps += declare_dependency(
    link_whole: static_library('ssc_udev', files('udev/property.c'),
      dependencies: libudev, kwargs: internal),
    dependencies: libudev,
  )
endif
