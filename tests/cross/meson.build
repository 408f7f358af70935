# For -Dakmd_only. A static program takes no preloaded library, and qemu-arm passes on no ioctl that
# it does not know, so the tests link the same objects once more, with the simulator's stand-in.
programs += {'akmd-on-socket': {
  'sources': programs['handset-akmd']['sources'] + files('../../sim/akm8976/preload.c'),
  'dependencies': akm8976_dep,
  'install': false,
  'build_by_default': false,
}}
