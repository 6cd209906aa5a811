"""Measurements of mdso, and the simulator that they and the tests draw on."""
