sms_dep = declare_dependency(
  link_with: static_library('sms',
    files('sms/address.c', 'alphabet.c', 'sim_file.c', 'sms/decode.c', 'sms/encode.c', 'sms/join.c', 'sms/sms.c', 'sms/split.c', 'ussd.c',
      'cbs.c', 'stk.c', 'sms/cdma.c', 'sms/group.c'),
    dependencies: base_dep, kwargs: internal),
  dependencies: base_dep,
)
