"""Opening hours: keep each display locked while anything holds it closed."""
