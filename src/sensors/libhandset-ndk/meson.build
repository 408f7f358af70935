# Debian keeps the NDK's headers in a directory of their own; elsewhere, add theirs to CFLAGS.
ndk_headers = declare_dependency(compile_args: '-idirafter/usr/include/android')

if cc.has_header('android/sensor.h', dependencies: ndk_headers)
  libraries += {'handset-ndk': {
    'sources': files('channel.c', 'looper.c', 'manager.c', 'queue.c', 'sensor.c'),
    'dependencies': [android_dep, client_dep, ndk_headers, threads],
    # The header declares its functions without parameters in the old way.
    'c_args': '-Wno-missing-prototypes',
    'version': '1.0.0',
    'link_args': '-Wl,--version-script=' + meson.current_source_dir() / 'ndk.map',
    'link_depends': files('ndk.map'),
  }}
endif
