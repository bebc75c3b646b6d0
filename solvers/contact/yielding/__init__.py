"""How far each contact gives way under each force."""
