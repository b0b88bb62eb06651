"""A matrix's entries in as few pieces as can be: the work on a variance grows with their square."""

from collections import defaultdict

from ..algebra.summands import Summand, add
from ..algebra.summation import Pieces
from ..algebra.zones import EVERYWHERE, ORIGIN, Bound, between, meet
from ..forms.placement import X, Y

_MEASURES = ((X, ORIGIN), (Y, ORIGIN), (Y, X))  # the row, the column and the lag


def fewer_pieces(pieces: Pieces, n: int) -> Pieces:
    """The same function on 1 ≤ X ≤ Y ≤ n. Pieces that only one measure bounds become its jumps, which merge."""
    algebra, found = pieces.algebra, Pieces(pieces.algebra)
    triangle: list[Bound] = [*between(X, (ORIGIN, 1), (Y, 0)), ((Y, ORIGIN), n)]
    whole = meet(EVERYWHERE, triangle) or EVERYWHERE
    jumps: dict[tuple[int, int], dict[int, Summand]] = defaultdict(lambda: defaultdict(dict))
    for zone, summand in pieces.parts.items():
        bounds = dict(zone)
        for u, v in _MEASURES:
            if meet(whole, [(pair, bounds[pair]) for pair in ((u, v), (v, u))]) == zone:
                _add(jumps[u, v][-bounds[v, u]], summand, 1)
                _add(jumps[u, v][bounds[u, v] + 1], summand, -1)
                break
        else:
            found.include(zone, summand)
    for (u, v), at in jumps.items():
        last = dict(whole)[u, v]
        while at and (place := min(at)) <= last:
            jump = at.pop(place)
            is_next_taken = place + 1 in at or place == last
            if (
                is_next_taken
                and place > -dict(whole)[v, u]
                and not algebra.put(algebra.split(jump, u), u, v, place)
            ):
                _add(at[place + 1], jump, 1)  # it is 0 at its first place, so it may as well start later
            elif 2 * place > n:
                found.within([*triangle, ((v, u), -place)], jump)
            else:  # the smaller side
                found.within(triangle, jump)
                found.within([*triangle, ((u, v), place - 1)], {p: -poly for p, poly in jump.items()})
    return found


def _add(total: Summand, summand: Summand, sign: int) -> None:
    for powers, poly in summand.items():
        add(total, powers, poly * sign)
