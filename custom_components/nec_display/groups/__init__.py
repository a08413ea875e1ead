"""Groups, which give many displays one lock, one status and one set of opening hours."""
