"""Vessel physics in KSP's own axes, and a kRPC server in front of it.

Nothing here uses `frames.ksp`: if it did, a wrong sign in the adapter would cancel out.
"""
