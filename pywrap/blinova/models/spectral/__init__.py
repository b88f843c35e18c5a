"""The global primitive equations in sigma layers and spherical harmonics."""

from blinova.models.spectral.forecast import SpectralForecast

MODEL = SpectralForecast
