"""Pairs of rational terms with one skeleton, whose targets are dealt out to the scopes at will.

Targets come in islands that share nothing. Each side gives an island one or more scopes, and
splits each of the island's mechanisms among them so that the unrolled total is the same. The
options say which of the paper's premises the dealing respects.
"""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction
from math import lcm

from hypothesis import strategies as st

from ...terms.grammar import Repeat, Term
from ...terms.instructions import Error, Targets
from ...terms.structure import ScopePath, scopes, with_scope
from .sites import pick

_LOOP = Repeat(2, Term())
_SKELETONS = (
    Term((_LOOP,)),
    Term((Repeat(3, Term()),)),
    Term((_LOOP, Repeat(1, Term()))),
    Term((Repeat(2, Term((_LOOP,))),)),
    Term((_LOOP, Repeat(3, Term()))),
    Term(),
)
_ISLANDS: tuple[tuple[Targets, ...], ...] = (
    ((0,), (1,), (0, 1)),
    ((~0,), (2, ~0), (2,)),
    ((3,), (3, 3, 3)),
    ((~1,),),
)
_SINGLE_SETS = tuple((targets,) for island in _ISLANDS[:2] for targets in island)
_OBSERVABLES: tuple[tuple[Targets, ...], ...] = (((~0,),), ((~1,), (~1, ~2)))
_BIASES = (Fraction(4, 5), Fraction(1, 2), Fraction(9, 10))


@st.composite
def dealt_pairs(
    draw: st.DrawFn,
    *,
    matching_detectors: bool = True,
    matching_observables: bool = True,
    separate_detectors: bool = True,
    separate_observables: bool = True,
    by_target_set: bool = False,
    only_observables: bool = False,
    spread: bool = False,
    any_p: bool = False,
) -> tuple[Term, Term]:
    """Decoder-equivalent pairs, about half of them then changed in one probability.

    `by_target_set` makes each set an island, though they share targets. `spread` starts the
    islands, two of them with an observable, in different scopes, so that there are several classes.
    """
    skeleton = pick(draw, _SKELETONS[2:5] if spread else _SKELETONS)
    turns = {scope.path: scope.iterations for scope in scopes(skeleton)}
    unit = lcm(*turns.values())
    sides: tuple[dict[ScopePath, list[Error]], ...] = (defaultdict(list), defaultdict(list))
    islands = _SINGLE_SETS if by_target_set else _OBSERVABLES if only_observables else _ISLANDS
    chosen = draw(st.lists(st.sampled_from(islands), min_size=1, max_size=3, unique=True))
    if spread:
        chosen = [_ISLANDS[1][:2], _ISLANDS[3], *(i for i in chosen if i in _ISLANDS[::2])]
    for number, island in enumerate(chosen):
        sets = draw(st.lists(st.sampled_from(island), min_size=1, max_size=3))
        observed = any(target < 0 for targets in sets for target in targets)
        detected = any(target >= 0 for targets in sets for target in targets)
        single = (observed and separate_observables) or (detected and separate_detectors)
        matching = (observed and matching_observables) or (detected and matching_detectors)
        homes = st.lists(
            st.sampled_from(list(turns)), min_size=1, max_size=1 if single else 2, unique=True
        )
        first = draw(homes)
        if spread and number < 2:
            own, shared = list(turns)[number], list(turns)[2]
            first = [own, shared] if number == 1 and len(first) > 1 else [own]
        dealt = first, first if matching else draw(homes)
        parts = 3 if max(map(len, dealt)) > 1 else 1
        for targets in sets:
            bias = pick(draw, (*_BIASES, Fraction(-1, 2), Fraction(0)) if any_p else _BIASES)
            for side, paths in zip(sides, dealt, strict=True):
                share = draw(st.integers(1, 2)) if len(paths) > 1 else parts
                for path, power in zip(paths, (share, parts - share), strict=False):
                    part = bias ** (power * unit // turns[path])
                    # In a loop that runs an even number of times, a certain flip cancels.
                    flip = any_p and turns[path] % 2 == 0 and draw(st.booleans())
                    side[path].append(Error((1 - (-part if flip else part)) / 2, targets))
    if draw(st.booleans()):
        errors = sides[1][pick(draw, list(sides[1]))]
        errors[0] = Error(errors[0].p / 2, errors[0].targets)
    return _filled(skeleton, sides[0]), _filled(skeleton, sides[1])


def _filled(skeleton: Term, errors: dict[ScopePath, list[Error]]) -> Term:
    term = skeleton
    for scope in scopes(skeleton):  # outer scopes first, which leaves the inner ones as they were
        term = with_scope(term, scope.path, Term(tuple(errors[scope.path])) + scope.body)
    return term
