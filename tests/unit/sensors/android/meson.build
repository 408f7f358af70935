unit_tests += {'android_convert': {'sources': files('test_convert.c'), 'dependencies': [android_dep]}}
