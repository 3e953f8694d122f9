"""Finding, binding and calling a target. Under `--python`, another interpreter imports this too.

So it keeps to Python 3.9 and Stim 1.9, and imports nothing of ours that does not.
"""
