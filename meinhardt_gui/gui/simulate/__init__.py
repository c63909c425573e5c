"""The Simulate workspace: run the model, film it, and set it beside real cells."""
