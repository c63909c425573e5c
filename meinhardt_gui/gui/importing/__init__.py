"""The import step: reading a batch of files, and letting the user correct what was guessed."""
