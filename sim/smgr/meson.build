sim_sources += files('boot.c', 'chips.c', 'command.c', 'controls.c', 'reports.c', 'service.c')
sim_deps += [movement_dep, smgr_protocol_dep]
