"""A function's own source, with each call, test and loop handed to the trial, which is named `_trial` in it.

The body runs as a module, so that the trial can read and set its variables. Syntax that is not listed here is
refused, since Python would give it a meaning on symbols that it does not have on numbers.
"""

import ast
import functools
import inspect
import textwrap
from types import CodeType
from typing import Any

from .cases import Unproved

_UNCHANGED = (
    *(ast.Module, ast.Expr, ast.Raise, ast.Name, ast.Constant, ast.Subscript, ast.Slice, ast.Tuple),
    *(ast.Assign, ast.AnnAssign, ast.AugAssign, ast.BinOp, ast.JoinedStr, ast.FormattedValue, ast.keyword),
    *(ast.operator, ast.expr_context),
)


def source(function: Any) -> str:
    return textwrap.dedent(inspect.getsource(function))


@functools.cache
def rewritten(text: str, loop_only: bool = False) -> CodeType:
    """The body of the function, or just that of its one loop."""
    definition: Any = ast.parse(text).body[0]
    if loop_only:
        (definition,) = (node for node in definition.body if isinstance(node, ast.For))
    module = _Rewriter().visit(ast.Module(definition.body, []))
    return compile(ast.fix_missing_locations(module), "<trial>", "exec")


def _ask(method: str, *arguments: Any, keywords: Any = ()) -> ast.Call:
    target = ast.Attribute(ast.Name("_trial", ast.Load()), method, ast.Load())
    return ast.Call(target, list(arguments), list(keywords))


class _Rewriter(ast.NodeTransformer):
    def generic_visit(self, node: Any) -> Any:
        if not isinstance(node, _UNCHANGED):
            raise Unproved(f"the source has a {type(node).__name__}, which is not followed")
        return super().generic_visit(node)

    def _test(self, node: Any) -> Any:
        return _ask("truth", self.visit(node))

    def _block(self, statements: list[Any]) -> list[Any]:
        return [self.visit(statement) for statement in statements]

    def visit_Call(self, node: Any) -> Any:
        keywords = map(self.visit, node.keywords)
        return _ask("call", self.visit(node.func), *map(self.visit, node.args), keywords=keywords)

    def visit_Attribute(self, node: Any) -> Any:
        owner = self.visit(node.value)
        if isinstance(node.ctx, ast.Load):
            return _ask("attribute", owner, ast.Constant(node.attr))
        return ast.Attribute(_ask("changed", owner), node.attr, node.ctx)

    def visit_Compare(self, node: Any) -> Any:
        (relation,), (right,) = node.ops, node.comparators
        return _ask(
            "compare", ast.Constant(type(relation).__name__), self.visit(node.left), self.visit(right)
        )

    def visit_BoolOp(self, node: Any) -> Any:
        return ast.BoolOp(node.op, [self._test(value) for value in node.values])

    def visit_UnaryOp(self, node: Any) -> Any:
        return ast.UnaryOp(
            node.op, (self._test if isinstance(node.op, ast.Not) else self.visit)(node.operand)
        )

    def visit_If(self, node: Any) -> Any:
        return ast.If(self._test(node.test), self._block(node.body), self._block(node.orelse))

    def visit_IfExp(self, node: Any) -> Any:
        return ast.IfExp(self._test(node.test), self.visit(node.body), self.visit(node.orelse))

    def visit_Return(self, node: Any) -> Any:
        return ast.Expr(_ask("finish", self.visit(node.value)))

    def visit_Yield(self, node: Any) -> Any:
        return _ask("give", self.visit(node.value))

    def visit_For(self, node: Any) -> Any:
        inside = list(ast.walk(node))
        if node.orelse or any(isinstance(part, ast.Return) for part in inside):
            raise Unproved("the source has a loop that may end early")
        stored = {
            part.id for part in inside if isinstance(part, ast.Name) and isinstance(part.ctx, ast.Store)
        }
        read = {part.id for part in inside if isinstance(part, ast.Name)}
        names: Any = [tuple(sorted(stored)), tuple(sorted(read))]
        items = _ask("loop", self.visit(node.iter), ast.Name("_scope", ast.Load()), *map(ast.Constant, names))
        return ast.For(self.visit(node.target), items, self._block(node.body), [], None)

    def visit_GeneratorExp(self, node: Any) -> Any:
        (clause,) = node.generators
        if clause.ifs:
            raise Unproved("the source has a comprehension that filters")
        unpacks = isinstance(clause.target, ast.Tuple)
        names = clause.target.elts if unpacks else [clause.target]
        arguments = ast.arguments([], [ast.arg(name.id) for name in names], None, [], [], None, [])
        make = ast.Lambda(arguments, self.visit(node.elt))
        return _ask("each", make, self.visit(clause.iter), ast.Constant(unpacks))

    def visit_ListComp(self, node: Any) -> Any:
        return _ask("stored", self.visit_GeneratorExp(node))

    def visit_List(self, node: Any) -> Any:
        parts = (
            self.visit(part.value)
            if isinstance(part, ast.Starred)
            else ast.Tuple([self.visit(part)], ast.Load())
            for part in node.elts
        )
        return _ask("joined", *parts)
