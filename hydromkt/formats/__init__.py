"""Files to `Case` and back."""
