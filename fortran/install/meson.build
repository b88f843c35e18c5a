# What another Fortran program needs beside the library: the compiler's module files, and a pkg-config file.
# Meson has no rule for installing module files; it leaves them in the target's private folder.
meson.add_install_script(
  'sh', '-c', 'mkdir -p "$DESTDIR$2" && cp "$1"/*.mod "$DESTDIR$2"', 'install-modules',
  blinova.full_path() + '.p', get_option('prefix') / get_option('includedir') / 'blinova',
  install_tag: 'devel',
)

import('pkgconfig').generate(
  blinova,
  description: 'Spherical transforms, model cores and column schemes for weather prediction',
  subdirs: 'blinova',
)
