"""What a wire reads next; readings; learning; everyday writes."""
