"""Layer cloud from total water and conserved temperature (Lushev and Matveev, 1966)."""

from blinova.models.clouds.model import CloudModel as MODEL

__all__ = ["MODEL"]
