sources += files(
  'basin.f90', 'water_density.f90', 'exchange.f90', 'momentum.f90', 'free_surface.f90', 'tracers.f90', 'reservoir.f90',
  'vorticity.f90',
)
bridges += files('../../bridge/currents.f90')
