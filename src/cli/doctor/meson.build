cli_sources += files('doctor.c', 'download_mode.c', 'dsp.c', 'findings.c', 'look.c', 'modem.c')
cli_deps += qmi_dep
if with_sensors
  cli_sources += files('android.c', 'sensors.c', 'smgr.c')
endif
if get_option('fastrpc').allowed()
  cli_sources += files('qualcomm.c')
  cli_deps += fastrpc_locate_dep
endif
