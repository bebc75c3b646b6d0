"""Write docs/keys.md from the case types. Run it after changing a key; a test checks that it is current."""

from pathlib import Path
from typing import Literal, get_args, get_origin

from trochos import Case
from trochos.reducer.keys import quantity_of, table_of

PAGE = Path(__file__).with_name("keys.md")
INTRODUCTION = """# Case keys

Every key of a case file, made from the code by `docs/make_keys.py`. [Case files](case-file.md) explains how
they work together.
"""


def table_lines(model, name):
    yield f"\n## {f'`[{name}]`' if name else 'Top level'}\n"
    yield "| Key | Allowed | Default | Meaning |\n|---|---|---|---|"
    inner = []
    for key, field in model.model_fields.items():
        is_part_material = key == "material" and name
        if table_of(field) and not is_part_material:
            if name == "second":
                continue  # Its tables are the first stage's.
            inner.append((table_of(field), f"{name}.{key}".strip(".")))
            continue
        if quantity := quantity_of(field):
            allowed = quantity.allowed.replace("*", "·")
        elif get_origin(field.annotation) is Literal:
            allowed = ", ".join(f"`{choice}`" for choice in get_args(field.annotation))
        else:
            allowed = "a name or a table" if is_part_material else ""
        default = "required" if field.is_required() else "" if field.default in (None, (), "") else f"`{field.default}`"
        yield f"| `{key}` | {allowed} | {default} | {' '.join(field.description.split())} |"
    for table in inner:
        yield from table_lines(*table)


def page():
    return INTRODUCTION + "\n".join(table_lines(Case, "")) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
