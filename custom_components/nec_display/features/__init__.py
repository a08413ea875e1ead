"""The features beside security. Each has its actions and its logic in one module."""
