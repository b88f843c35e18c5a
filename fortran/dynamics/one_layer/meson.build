sources += files('one_layer.f90')
bridges += files('../../bridge/one_layer.f90')
