"""One lock, one status and one set of opening hours for many displays."""
