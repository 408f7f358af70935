shared_module('laf_fail_at', files('fail_at.c'), name_prefix: '',
  override_options: ['b_sanitize=none'], kwargs: helper)
executable('laf_pick_interface', files('pick_interface.c'), dependencies: laf_dep, kwargs: helper)
