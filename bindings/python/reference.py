"""Prints docs/python-api.md from the package's signatures and docstrings. It needs no compiled library."""

import ast
import itertools
import re
from collections.abc import Iterator
from pathlib import Path

PACKAGE = Path(__file__).parent / "src" / "rnm"

HEAD = """# Python API reference

<!-- Generated from the docstrings in bindings/python/src/rnm by `make generate`. -->

Every public name of the module `rnm`. Start with the [Python page](python.md), which has examples:

```python
import rnm

print(rnm.fit("docs/chain.csv").marginal("6M").ppf(0.05))
```"""


def public() -> Iterator[ast.FunctionDef | ast.ClassDef]:
    """The functions and then the classes that `__init__.py` imports."""
    found: list[ast.FunctionDef | ast.ClassDef] = []
    for statement in ast.parse((PACKAGE / "__init__.py").read_text("utf-8")).body:
        if isinstance(statement, ast.ImportFrom) and statement.module:
            names = {alias.name for alias in statement.names}
            module = ast.parse((PACKAGE / f"{statement.module}.py").read_text("utf-8"))
            found += [
                n for n in module.body if isinstance(n, ast.FunctionDef | ast.ClassDef) and n.name in names
            ]
    return iter(sorted(found, key=lambda node: isinstance(node, ast.ClassDef)))


def prose(node: ast.FunctionDef | ast.ClassDef) -> str:
    """The docstring, with each section such as "Args:" as a list."""
    text = re.sub(r"\n {8}", " ", ast.get_docstring(node) or "")
    return re.sub(r"(?m)^ {4}([\w*]+): ", r"- `\1`: ", re.sub(r"(?m)^(\w+:)$", r"\1\n", text))


def signature(function: ast.FunctionDef) -> str:
    is_property = any(ast.unparse(decorator) == "property" for decorator in function.decorator_list)
    arguments = "" if is_property else f"({re.sub('^self(, )?', '', ast.unparse(function.args))})"
    result = ast.unparse(function.returns) if function.returns else "None"
    text = f"{function.name}{arguments}{':' if is_property else ' ->'} {result}"
    return re.sub(r"\b_[a-z]+\.", "", text).replace("'Unpack[Options]'", "Unpack[Options]")


def fields(owner: ast.ClassDef) -> Iterator[str]:
    """A list item for each annotated name, with the docstring that follows it."""
    for field, after in itertools.pairwise([*owner.body, None]):
        if isinstance(field, ast.AnnAssign):
            item = f"- `{ast.unparse(field.target)}: {ast.unparse(field.annotation)}`"
            yield f"{item}. {ast.literal_eval(after.value)}" if isinstance(after, ast.Expr) else item


def paragraphs(node: ast.FunctionDef | ast.ClassDef) -> Iterator[str]:
    yield f"## `{node.name}`"
    if isinstance(node, ast.FunctionDef):
        yield from (f"`{signature(node)}`", prose(node))
        return
    if node.bases:
        yield f"Derives from {' and '.join(f'`{ast.unparse(base)}`' for base in node.bases)}."
    yield from (prose(node), "\n".join(fields(node)))
    for method in node.body:
        if isinstance(method, ast.FunctionDef) and not method.name.startswith("_"):
            yield from (f"### `{node.name}.{method.name}`", f"`{signature(method)}`", prose(method))


if __name__ == "__main__":
    print(HEAD, *(text for node in public() for text in paragraphs(node) if text), sep="\n\n")
