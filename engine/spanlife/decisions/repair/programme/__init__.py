"""Which bridge gets which treatment in which year."""
