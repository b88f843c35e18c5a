sources += files(
  'mesh.f90', 'tendencies.f90', 'polar_filter.f90', 'horizontal_diffusion.f90', 'sources.f90', 'stepping.f90',
  'nest.f90', 'integration.f90',
)
bridges += files('../../bridge/gridpoint.f90')
