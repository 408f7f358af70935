libraries += {'test-vendor-ril': helper + {'sources': files('vendor.c'), 'dependencies': threads}}
programs += {'ril-host': helper + {
  'sources': files('host.c'), 'dependencies': [threads, dependency('dl')],
}}
