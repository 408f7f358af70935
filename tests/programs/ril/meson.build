libraries += {'test-vendor-ril': helper + {'sources': files('vendor.c'), 'dependencies': threads}}
