sources += files('cloud_air.f90', 'cloud_sweep.f90', 'cloud_mixing.f90', 'cloud_region.f90')
bridges += files('../../bridge/clouds.f90')
