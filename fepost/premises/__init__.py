"""What the methods assume, one premise a file. Each has a `check` that yields notes where its premise fails."""
