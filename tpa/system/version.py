"""This is TPA's version, which the build reads too, so that a checkout knows it uninstalled."""

VERSION = "1.0.0"
