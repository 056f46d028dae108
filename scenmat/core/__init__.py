"""What every other package stands on: errors, descriptions and their field types."""
