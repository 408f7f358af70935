modem_sources += files(
  'address.c',
  'device.c',
  'dhcp.c',
  'find.c',
  'links.c',
  'netlink.c',
  'packets.c',
  'ppp.c',
)
