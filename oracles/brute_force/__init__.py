"""Answers for tiny circuits, found the slow way. They share no algebra with the other oracles."""
