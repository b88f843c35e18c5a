sources += files('crosses.f90', 'green_sum.f90', 'hemisphere.f90')
bridges += files('../../bridge/green.f90')
