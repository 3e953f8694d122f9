"""Stim's text formats: bytes to text, text to statements, statements to terms, and back."""
