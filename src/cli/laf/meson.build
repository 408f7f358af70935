laf_cli_sources = files(
  'backup.c',
  'consent.c',
  'control.c',
  'describe.c',
  'extract.c',
  'files.c',
  'inspect.c',
  'kdz.c',
  'laf.c',
  'raw.c',
  'verify.c',
  'write.c',
)
cli_sources += laf_cli_sources
cli_deps += laf_dep
