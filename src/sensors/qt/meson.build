qt_stream_dep = declare_dependency(
  link_with: static_library('qt_stream', files('classes.c', 'stream.c'),
    dependencies: [client_dep, gestures_dep], kwargs: internal),
  dependencies: [client_dep, gestures_dep],
)

# C++ is slow to compile, and Qt's programs cannot load a plugin that is built with a sanitizer.
special_build = meson.is_cross_build() or get_option('fuzz') or get_option('b_sanitize') != 'none'

with_qt = false
foreach major, tools : {'5': 'host_bins', '6': 'libexecdir'}
  qt = 'qt' + major
  feature = get_option(qt).disable_auto_if(special_build)
  core = dependency('Qt@0@Core'.format(major), method: 'pkg-config', required: feature)
  sensors = dependency('Qt@0@Sensors'.format(major), method: 'pkg-config', required: feature,
    include_type: 'system')
  if not sensors.found() or not add_languages('cpp', native: false, required: feature)
    continue
  endif

  headers = core.get_variable('includedir')
  moc = custom_target(qt + '.moc', input: 'plugin.cpp', output: qt + '.moc', command: [
    find_program(core.get_variable(tools) / 'moc'), '-I', headers, '-I', headers / 'QtSensors',
    '-I', headers / 'QtCore', '@INPUT@', '-o', '@OUTPUT@',
  ])
  plugin = shared_module(qt + 'sensors_handset', 'plugin.cpp', moc,
    include_directories: includes,
    dependencies: [qt_stream_dep, sensors],
    cpp_args: ['-DMOC_OUTPUT="@0@.moc"'.format(qt), '-DQT_NO_DEBUG', '-g1'],
    # The client library inside must not take the place of a program's own.
    link_args: ['-Wl,--exclude-libs,ALL', '-Wl,--gc-sections'],
    gnu_symbol_visibility: 'inlineshidden',
    override_options: ['cpp_std=c++17'],
    install: true,
    install_dir: get_option('libdir') / qt / 'plugins/sensors',
  )
  # Qt looks in a directory named sensors, so QT_PLUGIN_PATH=build/qt6 finds this copy.
  custom_target(qt + '.copied', input: plugin, output: qt + '.copied', capture: true,
    command: ['install', '-Dt', meson.project_build_root() / qt / 'sensors', '@INPUT@'],
    build_by_default: true)
  with_qt = true
endforeach
