"""From a failure to a finding: repeat it, shrink it, and tell its cause from others."""
