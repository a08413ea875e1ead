"""Runs a real Home Assistant for the demo, the benchmark and the tests."""
