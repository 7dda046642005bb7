"""Finite-fault inversion of teleseismic P and SH records, GNSS and InSAR."""

__version__ = "0.1.0"
