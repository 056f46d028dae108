"""A study: a client, a market and plans to compare, and the questions that rerun it."""
