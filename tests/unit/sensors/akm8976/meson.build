unit_tests += {'akm8976': {'sources': files('test_akm8976.c'), 'dependencies': [akm8976_dep]}}
fuzz_targets += {'akm_settings': {'dependencies': [akm8976_dep]}}
