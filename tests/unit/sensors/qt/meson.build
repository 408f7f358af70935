unit_tests += {'qt_classes': {'sources': files('test_classes.c'), 'dependencies': [qt_stream_dep]}}
