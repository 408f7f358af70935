# The service with the IIO driver that needs only libc.
programs += {'sensord-plain': helper + {
  'sources': files('../../../src/daemons/sensord.c'),
  'dependencies': [iio_plain_driver_dep, socket_frontend_dep, virtual_dep],
}}
