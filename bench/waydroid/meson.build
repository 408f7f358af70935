if cc.has_function('__libc_malloc')
  libraries += {'bench-count-allocations': {
    'sources': files('count_allocations.c'),
    'install': false,
  }}
endif
