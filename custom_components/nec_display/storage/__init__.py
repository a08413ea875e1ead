"""What is kept about a display: its entry, and a record in a file of its own."""
