"""From descriptions to a lazy Dataset of scenario matrices."""
