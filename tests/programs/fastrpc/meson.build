shared_module('overlay_faults', files('overlay_faults.c'), name_prefix: '',
  override_options: ['b_sanitize=none'], kwargs: helper)
executable('refusing_server', files('refusing_server.c'), dependencies: fastrpc_dep,
  kwargs: helper)
