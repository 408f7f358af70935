shared_module('rmnet_stand_in', files('rmnet_stand_in.c'), name_prefix: '',
  override_options: ['b_sanitize=none'], kwargs: helper)
