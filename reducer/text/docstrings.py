"""The docstrings under a class's attributes, which Python does not keep."""

import inspect
import linecache
import re
import sys

# An annotated name, its further lines if it has any, and the docstring.
_DOCUMENTED = re.compile(r'^    (\w+): .*\n(?:    [ )\]].*\n)*    """((?s:.*?))"""', re.MULTILINE)


def attribute_docstrings(owner: type) -> dict[str, str]:
    """For a class at the top level of its module, with those that it inherits. None are found without the source."""
    found: dict[str, str] = {}
    for one in reversed(owner.__mro__):
        if one.__module__.startswith("trochos."):
            source = "".join(linecache.getlines(sys.modules[one.__module__].__file__ or ""))
            body = re.split(r"\n\n\n", source.partition(f"\nclass {one.__name__}(")[2], maxsplit=1)[0]
            found |= {name: inspect.cleandoc(text) for name, text in _DOCUMENTED.findall(body)}
    return found
