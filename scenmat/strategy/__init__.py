"""The contract between strategies and the engine, and the tools that strategies are built from."""
