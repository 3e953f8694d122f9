"""Running a plan on pytest-xdist workers, here or on other machines."""
