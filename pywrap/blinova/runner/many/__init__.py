"""Many runs from one namelist: hindcasts, ensembles, sweeps and ladders."""
