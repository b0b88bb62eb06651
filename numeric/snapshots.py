"""Pickles of release 0.1.0 call `restore` by this module's name."""

from .streaming.streams import restore

__all__ = ["restore"]
