"""The chart, and the fields of waves and currents."""
