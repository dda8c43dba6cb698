"""The parts of the reports on repairs."""
