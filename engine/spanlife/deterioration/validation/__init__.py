"""How far a fit can be trusted: its assumptions, held-out data, and resampling."""
