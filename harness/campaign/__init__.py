"""A whole campaign: its plan, its workers, and the report that their events add up to."""
