"""Connected groups of numbered things, kept as a disjoint-set forest."""

from __future__ import annotations

from collections.abc import Iterable


class Groups:
    """SciPy has one too, but importing it costs more than most checks do."""

    def __init__(self) -> None:
        self._parent: dict[int, int] = {}

    def leader(self, member: int) -> int:
        parent = self._parent
        while (above := parent.get(member, member)) != member:
            parent[member] = parent.get(above, above)
            member = parent[member]
        return member

    def join(self, members: Iterable[int]) -> None:
        leaders = set(map(self.leader, members))
        self._parent.update(dict.fromkeys(leaders, min(leaders, default=0)))


def classes(size: int, links: Iterable[Iterable[int]]) -> list[list[int]]:
    """The connected components of the numbers below `size`, each in order."""
    groups = Groups()
    for link in links:
        groups.join(link)
    members: dict[int, list[int]] = {}
    for index in range(size):
        members.setdefault(groups.leader(index), []).append(index)
    return list(members.values())
