"""What all else is built on: models and circuits as data and as text, algebra, and limits."""
