foreach name : ['activity', 'screen', 'steps']
  unit_tests += {name: {'sources': files('test_@0@.c'.format(name)), 'dependencies': [gestures_dep]}}
endforeach
