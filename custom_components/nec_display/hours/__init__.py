"""Opening hours, which keep displays locked while a group or a `close_up` call has them closed."""
