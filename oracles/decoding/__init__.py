"""What a decoder should answer: exact odds for a shot, and whether they leave room for doubt."""
