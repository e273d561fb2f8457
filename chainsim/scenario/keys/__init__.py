"""The keys that a scenario may have, each declared once with its meaning and limits."""
