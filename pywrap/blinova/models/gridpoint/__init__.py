"""Trosnikov's (1980) hemispheric general circulation model, with Degtyarev's (1980) nest."""

from blinova.models.gridpoint.model import GridpointModel as MODEL

__all__ = ["MODEL"]
