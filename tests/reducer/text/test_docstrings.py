import ast
import inspect
from itertools import pairwise

from trochos.design.studies import studyfile
from trochos.reducer.text.quantities import Table


def test_every_key_has_the_docstring_that_pythons_parser_finds():
    def tables(base):
        return [one for own in base.__subclasses__() for one in (own, *tables(own))]

    found = [one for one in tables(Table) if one.__module__.startswith("trochos.")]
    assert any(one.__module__ == studyfile.__name__ for one in found)
    for table in found:
        for field, after in pairwise(ast.parse(inspect.getsource(table)).body[0].body):
            if isinstance(field, ast.AnnAssign) and field.target.id in table.model_fields:
                text = inspect.cleandoc(after.value.value) if isinstance(after, ast.Expr) else None
                assert table.model_fields[field.target.id].description == text
