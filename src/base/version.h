/* The release. meson.build and debian/changelog name the same one, which a test checks. */
#pragma once

#define HANDSET_VERSION "0.2.0"
