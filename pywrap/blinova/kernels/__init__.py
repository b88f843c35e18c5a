"""The typed Python face of the Fortran."""
