"""A program for `--cmd`: a model on stdin, a model on stdout. It forgets that a tag may hold #."""

import sys

for line in sys.stdin.buffer:
    sys.stdout.buffer.write(line.partition(b"#")[0].rstrip() + b"\n")
