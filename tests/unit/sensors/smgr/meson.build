unit_tests += {
  'wrapping_clock': {'sources': files('test_wrapping_clock.c'), 'dependencies': [dsp_dep, libm]},
}

fuzz_targets += {
  'smgr': {'sources': smgr_decode_sources, 'dependencies': [cli_dep, smgr_driver_dep]},
}
