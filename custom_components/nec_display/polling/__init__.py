"""Schedule the reads on each wire, keep their values, probe capabilities, and write settings."""
