sources += files('gauss.f90', 'fft.f90', 'legendre.f90', 'sphere.f90', 'waves.f90', 'operators.f90',
                 'blocks.f90', 'transforms.f90')
bridges += files('../bridge/sphere.f90')
