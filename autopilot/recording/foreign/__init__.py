"""Logs that other programs wrote: kRPC and kOS scripts."""
