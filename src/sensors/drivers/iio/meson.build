iio_library = static_library('iio', files(
  'attribute.c',
  'axes.c',
  'buffer.c',
  'buffered.c',
  'capture.c',
  'changes.c',
  'chip.c',
  'device.c',
  'driver.c',
  'evdev.c',
  'events.c',
  'feed.c',
  'journal.c',
  'kin.c',
  'near_level.c',
  'poll_rate.c',
  'placement.c',
  'rate.c',
  'reading.c',
  'sampling.c',
  'scan.c',
  'threshold.c',
  'trigger.c',
), dependencies: [dsp_dep, worker_dep], kwargs: internal)

# The same driver on libc alone, for what Android loads. It does not see udev's properties.
iio_plain_driver_dep = declare_dependency(
  link_whole: [iio_library, static_library('iio_plain', files('hotplug_plain.c'), kwargs: internal)],
  dependencies: [dsp_dep, worker_dep],
)

libudev = dependency('libudev', required: false)
iio_driver_dep = iio_plain_driver_dep
if libudev.found()
  iio_driver_dep = declare_dependency(
    link_whole: [iio_library, static_library('iio_udev', files('hotplug_udev.c'),
      dependencies: libudev, kwargs: internal)],
    dependencies: [dsp_dep, worker_dep, libudev],
  )
endif
sensord_deps += iio_driver_dep
