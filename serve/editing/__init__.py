"""A case as text that is being edited: its form, its history and its file."""
