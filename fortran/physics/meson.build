sources += files(
  'settings.f90', 'block.f90', 'saturation.f90', 'condensation.f90', 'convection.f90', 'dry_adjustment.f90',
  'vertical_diffusion.f90', 'surface_layer.f90', 'soil_water.f90', 'surface_fluxes.f90', 'snow.f90',
  'radiative_transfer.f90', 'radiation.f90',
  'dissipation.f90',
  'stress_conditions.f90', 'stress_formulas.f90', 'stress_laws.f90', 'stress.f90', 'columns.f90',
)
bridges += files('../bridge/physics.f90')
