"""Small inputs, and answers by brute force, for the cross-checks of the other comparisons."""
