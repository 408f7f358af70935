cli_sources += files('qmi.c')
cli_deps += qmi_dep

if with_sensors
  smgr_decode_sources = files('qmi.c', 'smgr.c')
  ssc_payload_source = files('ssc_payload.c')
  cli_sources += files('akm8976.c', 'smgr.c', 'ssc.c') + ssc_payload_source
  cli_deps += [akm8976_dep, smgr_protocol_dep, ssc_protocol_dep]
endif
if get_option('modem').allowed()
  cli_sources += files('at.c', 'at_forms.c', 'cbs.c', 'qmi_modem.c', 'sms.c')
  cli_sources += files('at_services.c', 'qmi_fields.c', 'stk.c')
endif
if get_option('laf').allowed()
  cli_sources += files('laf.c')
endif
