"""Finding the sum in which a product slides along the run, and changing the order of sums to bring one about."""

import itertools
import math

from ..expressions.nodes import Call, Node
from ..expressions.tree import call, replaced
from .products import Over, Product, Read, Side, Times, after, is_last_use, renamed, sums_in, used_by


def sliding_sums(product: Product, n: int) -> list[tuple[Over, int]]:
    """The sums whose index does nothing but move observations on both sides, each with its stride. Longest first."""
    found = []
    for over in sums_in(product.steps):
        left, right = ([r for r in side if r.position and over.name in r.uses] for side in product[1:])
        strides = {stride_of(read, over) for read in left + right}
        if left and right and is_last_use(over, product.steps) and len(strides) == 1 and min(strides) > 0:
            found.append((over, min(strides)))
    lengths = {over: n / 2 if over.uses else (over.high - over.low).constant for over, _ in found}
    return sorted(found, key=lambda pair: -lengths[pair[0]])


def stride_of(read: Read, over: Over) -> int:
    """How far the index moves a read, or 0 if it does anything else to it."""
    slope = read.position and is_last_use(over, read.steps) and read.position.slope(over.name)
    return int(slope) if slope and slope.denominator == 1 else 0


def reordered(product: Product, n: int) -> list[Product]:
    """The same sum, as products that slide if that can be."""
    product = _factored(product)
    mirrored = Product(product.steps, product.right, product.left)
    for parts in [product], _lifted(product), _lifted(mirrored):
        sliding = [_sliding(part, n) for part in parts]
        if parts and all(sliding):
            return [part for part in sliding if part]
    return [product]


def _factored(product: Product) -> Product:
    """Σⱼ Σₖ f(j)·g(k)·Yⱼ·Yₖ as (Σⱼ …)·(Σₖ …)."""
    for over in reversed(sums_in(product.steps)):
        own = tuple(step for step in product.steps if over.name in step.uses)
        left, right = (any(over.name in read.uses for read in side) for side in product[1:])
        if left != right and not over.uses and all(isinstance(x, Times) and len(x.uses) == 1 for x in own):
            steps = tuple(step for step in product.steps if step is not over and step not in own)
            inner = after((over, *own), product.left if left else product.right)
            product = Product(steps, inner, product.right) if left else Product(steps, product.left, inner)
    return product


def _sliding(product: Product, n: int) -> Product | None:
    if not all(any(read.position for read in side) for side in product[1:]) or sliding_sums(product, n):
        return product
    turned = (_exchanged(product, shear) for shear in (0, 1))
    return next((part for part in turned if part and sliding_sums(part, n)), None)


def _lifted(product: Product) -> list[Product]:
    """Σᵢ Yᵢ·(Σⱼ …) as Σᵢ Σⱼ Yᵢ·(…)."""
    if len(sums_in(product.steps)) != 1 or product.left == product.right:
        return []
    groups: dict[tuple, list[Read]] = {}
    for read in product.right:
        cut = next((place + 1 for place, step in enumerate(read.steps) if isinstance(step, Over)), 0)
        groups.setdefault(read.steps[:cut], []).append(read._replace(steps=read.steps[cut:]))
    return [Product(product.steps + steps, product.left, tuple(reads)) for steps, reads in groups.items()]


def _exchanged(product: Product, shear: int) -> Product | None:
    """Σᵢ Σⱼ as Σₕ Σᵢ, where j = h + shear·i. The new limits come by Fourier–Motzkin elimination."""
    if len(sums := sums_in(product.steps)) != 2:
        return None
    outer, inner = sums
    i = Node.of(outer.name)
    name = f"{Node.of(inner.name) - i}#lag{inner.name}" if shear else inner.name
    values = {inner.name: Node.of(name) + i * shear}
    margins = [x for over in sums for x in (Node.of(over.name) - over.low, over.high - Node.of(over.name))]
    bounds = [replaced(bound, values) for margin in margins for bound in _least_of(margin)]
    if not all(bound.is_whole and bound.slope(outer.name) in (-1, 0, 1) for bound in bounds):
        return None
    lows, free, highs = ([x for x in bounds if x.slope(outer.name) == slope] for slope in (1, 0, -1))
    free += [low + high for low, high in itertools.product(lows, highs)]
    ends = [(x.terms[name], -x.constant / x.terms[name]) for x in free if x.terms]
    first = max(math.ceil(end) for slope, end in ends if slope > 0)
    last = min(math.floor(end) for slope, end in ends if slope < 0)
    along = Over(outer.name, call("Max", [i - x for x in lows]), call("Min", [i + x for x in highs]))
    scales = renamed(tuple(step for step in product.steps if isinstance(step, Times)), values)
    if outer.name in used_by(scales):
        return None
    steps = (Over(name, Node(first), Node(last)), along, *scales)
    return Product(steps, _moved(product.left, values), _moved(product.right, values))


def _moved(side: Side, values: dict[str, Node]) -> Side:
    return tuple(
        Read(renamed(read.steps, values), read.position and replaced(read.position, values), read.source)
        for read in side
    )


def _least_of(node: Node) -> list[Node]:
    """Nodes whose least is this one, with each Min and each negative Max taken apart."""
    for atom, c in node.terms.items():
        if isinstance(atom, Call) and atom.name == ("Min" if c > 0 else "Max"):
            rest = node - Node.of(atom) * c
            return [x for argument in atom.arguments for x in _least_of(rest + argument * c)]
    return [node]
