cli_sources += files(
  'backup.c',
  'control.c',
  'describe.c',
  'files.c',
  'inspect.c',
  'kdz.c',
  'laf.c',
  'raw.c',
  'write.c',
)
cli_deps += laf_dep
