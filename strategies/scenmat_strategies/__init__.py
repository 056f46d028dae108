"""The strategies that ship with scenmat."""
