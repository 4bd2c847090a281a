"""The agenda, the activities and the telephone list."""
