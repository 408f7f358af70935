programs += {'hal-conformance': helper + {
  'sources': files('hal_conformance.c', 'hal_rig.c'),
  'dependencies': [base_dep, cmocka, threads, dependency('dl')],
}}

# The test links it against the shared library; it is built here so that lint knows its flags.
if 'handset-ndk' in libraries
  static_library('ndk_client', files('ndk_client.c'), dependencies: ndk_headers,
    c_args: ['-D__ANDROID_API__=29', '-D__INTRODUCED_IN(level)='])
endif

libraries += {
  'mock-hal': helper + {'sources': files('mock_module.c'), 'dependencies': base_dep},
  'old-kernel': helper + {'sources': files('old_kernel.c')},
}
