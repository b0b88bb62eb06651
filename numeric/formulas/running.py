"""Differences of running sums, S(i + k) − S(i) with S(k) = Y₁ + … + Yₖ, as sums that begin near i, and so slide."""

from ..expressions.nodes import Node
from ..expressions.tree import call, replaced
from .frames import Work, total_of, walk
from .products import Over, Product, Read, Side, Step, Times, is_last_use, sums_in, used_by, without


def with_local_sums(product: Product, work: Work) -> Product:
    """The same sum. Running sums lose their common beginning if it cancels, in every term."""
    for over in sums_in(product.steps):
        if not over.uses and is_last_use(over, product.steps):
            left, right = (_local(side, over, product, work) for side in product[1:])
            product = Product(product.steps, left, right)
    return product


def _local(side: Side, over: Over, product: Product, work: Work) -> Side:
    def has_terms(*steps: Step) -> bool:
        return any(walk((*product.steps, *steps), work.start(), work, over))

    groups: dict[tuple, list[tuple[Read, Over]]] = {}
    for read in side:
        if running := _running_sum(read, over):
            first = read.position and replaced(read.position, {running.name: running.low})
            groups.setdefault((first, running.high.slope(over.name)), []).append((read, running))
    changed = {}
    for (_, stride), group in groups.items():
        if has_terms(total_of(tuple(read._replace(steps=without(read.steps, s)) for read, s in group))):
            return side
        passed = (Node.of(over.name) - over.low) * stride
        for read, running in group:
            local = running._replace(high=running.high - passed)
            is_short = Times(call("positive", [local.low - local.high - 1]))  # It would not shrink, if empty.
            if has_terms(*read.steps[: read.steps.index(running)], is_short):
                return side
            steps = tuple(local if step is running else step for step in read.steps)
            changed[read] = Read(steps, read.position and read.position + passed, read.source)
    return tuple(changed.get(read, read) for read in side)


def _running_sum(read: Read, over: Over) -> Over | None:
    """A plain sum from a fixed place, whose end is all that the index of `over` changes in the read."""
    for own in sums_in(read.steps):
        stride, others = own.high.slope(over.name), used_by(without(read.steps, own))
        is_plain = not read.position or not (read.position - Node.of(own.name)).terms
        is_free = not own.low.terms and others.isdisjoint([own.name, over.name])
        if stride and stride > 0 and stride.denominator == 1 and is_plain and is_free:
            return own
    return None
