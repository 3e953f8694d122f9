"""Deciding without unrolling long loops. Each way can show only sameness, or only a difference."""
