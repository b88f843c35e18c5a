subdir('green')
subdir('gridpoint')
subdir('clouds')
subdir('reservoir')
