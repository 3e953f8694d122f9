"""Moved."""

from ...terms.processes.channel import Channel as Channel
