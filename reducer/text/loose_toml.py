"""TOML as people type it. Valid TOML is read as it stands; other text is mended line by line."""

import json
import re
import tomllib
import unicodedata
from collections.abc import Collection, Iterator
from typing import Any

from trochos.reducer.exceptions import CaseError
from trochos.reducer.text.numerals import has_decimal_comma, split_number
from trochos.reducer.text.spelling import squashed
from trochos.reducer.text.unit_words import unit_named_in

_QUOTES = str.maketrans(dict.fromkeys("“”„«»", '"') | dict.fromkeys("‘’‚", "'"))
# A quote straight after a digit is an inch sign or groups thousands.
# An unclosed string runs to the line's end, which keeps the search linear.
_STRING = r"""(?<![0-9])(?:"(?:[^"\\\n]|\\.)*"?|'[^'\n]*')"""
_STRING_OR_COMMENT = re.compile(rf"({_STRING})|#.*")
_TOKEN = re.compile(rf"{_STRING}|[][{{}}=,;\n]|(?:[^][{{}}=,;\n\"']|(?<=[0-9])[\"']|(?<=[0-9]),(?=[0-9]))+|.")
_LONGEST_MENDED_LINE = 20_000


def parse_toml(text: str, source: str, known_keys: Collection[str]) -> dict[str, Any]:
    """The tables of TOML text, mended if need be. Raises CaseError with `source` and the line if that fails.

    `known_keys`, squashed, tell a mistyped first line from a title.
    """
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError):
        return tomllib.loads(strict_toml(text, source, known_keys))


def strict_toml(text: str, source: str, known_keys: Collection[str]) -> str:
    """The text as `parse_toml` reads it: valid TOML, with every comment kept and any title made one."""
    if _is_toml(text):
        return text
    mended: list[str] = []
    values: list[tuple[str, str]] = []
    started = False
    for number, statement in _statements(text):
        place = f"{source}, line {number}: {statement.strip()[:60]}"
        try:
            line = "" if not started and _is_title(statement, known_keys) else _mended(statement)
        except ValueError as error:
            raise CaseError(f"{place}: {error}") from None
        started = started or bool(_without_comments(line))
        values.append((place, _without_comments(statement).partition("=")[2].strip(" ;\"'")))
        if line != statement:
            line = _with_comments_of(statement, line)
        # Line numbers must stay those of the user's file.
        mended.append(line + "\n" * (statement.count("\n") - line.count("\n")))
    _refuse_ambiguous_numbers(values)
    try:
        tomllib.loads(strict := "\n".join(mended))
    except (ValueError, RecursionError) as error:
        cause = str(error).replace("Cannot overwrite a value", "a key is given twice")
        raise CaseError(f"{source}: not valid TOML: {cause}") from None
    return strict


def comments_in(text: str) -> list[str]:
    """Each comment, from its # on."""
    return [found[0].rstrip() for found in _STRING_OR_COMMENT.finditer(text) if not found[1]]


def parse_value(text: str) -> Any:
    """One value as TOML, mended if need be, or else the text itself."""
    try:
        as_it_stands = len(text) > _LONGEST_MENDED_LINE or _is_toml(f"value = {text}")
        return tomllib.loads(f"value = {text if as_it_stands else _mended_value(text)}")["value"]
    except (ValueError, RecursionError):
        return text


def _statements(text: str) -> Iterator[tuple[int, str]]:
    """Each line with its number; a list or a long string that runs on counts as one."""
    lines = enumerate(text.split("\n"), 1)
    for number, line in lines:
        if len(line) > _LONGEST_MENDED_LINE:
            yield number, line
            continue
        held = [line]
        value = "" if line.lstrip().startswith(("#", ";", "//")) else line.partition("=")[2].strip()
        if value.startswith(('"""', "'''")) and value.count(value[:3]) == 1:
            for _, following in lines:
                held.append(following)
                if value[:3] in following:
                    break
        elif value.startswith(("[", "{")) and (depth := _opened(value)) > 0:
            for _, following in lines:
                held.append(following)
                if (depth := depth + _opened(following[:_LONGEST_MENDED_LINE])) <= 0:
                    break
        yield number, "\n".join(held)


def _opened(line: str) -> int:
    bare = _STRING_OR_COMMENT.sub("", line)
    return bare.count("[") + bare.count("{") - bare.count("]") - bare.count("}")


def _is_title(line: str, known_keys: Collection[str]) -> bool:
    if "=" in line.strip("= ") or line.lstrip().startswith(("[", "［")) or "＝" in line:
        return False
    if not line.lstrip().startswith((";", "//")) and (unit := unit_named_in(line.partition("#")[0])):
        raise ValueError(f"a title cannot set a unit ({unit}); give each value its unit, and start the title with #")
    words = line.partition("#")[0].replace(":", " : ").split()
    names_a_key = bool(words) and squashed(words[0].rpartition(".")[2]) in known_keys
    return not (names_a_key and (len(words) <= 3 or words[1] == ":" or "." in words[0]))


def _mended(statement: str) -> str:
    if _is_toml(statement):
        return statement
    if any(len(line) > _LONGEST_MENDED_LINE for line in statement.split("\n")):
        raise ValueError("not valid TOML")
    if statement.lstrip().startswith((";", "//", "```")):
        return ""
    # Only spaces and full-width forms are folded here: superscripts carry meaning.
    plain = re.sub("[\u00a0\u2000-\u200a\u202f\u3000\uff01-\uff5e]", _folded, statement)
    if not re.search("= *[\"']", plain):
        plain = plain.translate(_QUOTES)
    plain = _without_comments(plain).rstrip(";, \t")
    key, equals, value = plain.partition("=")
    if equals and not value.strip():
        raise ValueError("has no value; give one, or remove the line")
    key = re.sub(r"(?<=\w) +(?=\w)", "_", key)
    line = f"{key}= {_mended_value(value.strip())}" if equals else key
    if not _is_toml(line):
        raise ValueError('not valid TOML; write [table], key = value or key = "text", and start a comment with #')
    return line


def _with_comments_of(statement: str, line: str) -> str:
    """A statement of which nothing is read becomes a comment as a whole."""
    whole = statement.strip() and (statement if statement.lstrip().startswith("#") else f"# {statement}")
    comments = " ".join(comments_in(statement.replace("＃", "#"))) if line.strip() else whole
    return f"{line} {''.join(letter if letter.isprintable() else ' ' for letter in comments)}".strip()


def _mended_value(value: str) -> str:
    if not value.startswith(("[", "{")):
        return _mended_atom(value)
    # In a list, a comma between digits is a decimal mark only if something else separates the entries.
    if value.startswith("[") and not re.search(r";|[^]\s],\s", value):
        if re.search("[0-9],0[0-9]", value):
            raise ValueError("ambiguous: commas mark both decimals and entries; write [0.01, 0.02] or [0,01; 0,02]")
        value = value.replace(",", ", ")
    tokens = [token.strip() for token in _TOKEN.findall(value)]
    return " ".join(
        "," if token == ";" else token if token in "[]{}=," else _mended_atom(token) for token in tokens if token
    )


def _mended_atom(text: str) -> str:
    if "#" not in text and _is_toml(f"value = {text}"):
        return text
    if len(text) > 1 and text[0] == text[-1] and text[0] in "\"'":
        # Such as a Windows path, whose backslashes are no escapes.
        return text if _is_toml(f"value = {text}") else json.dumps(text[1:-1], ensure_ascii=False)
    if text.lower() in ("true", "false"):
        return text.lower()
    # An open quote, or a second key on the line, must fail and not become text.
    return text if text.startswith(('"', "'")) or "=" in text else json.dumps(text, ensure_ascii=False)


def _refuse_ambiguous_numbers(values: list[tuple[str, str]]) -> None:
    """Among decimal commas, 196.000 is as doubtful as 1,750 is anywhere."""
    marks = (".", ",") if any(has_decimal_comma(value) for _, value in values) else (".",)
    for place, value in values:
        for mark in marks:
            try:
                split_number(value, mark)
            except ValueError as error:
                if str(error).startswith("ambiguous"):
                    raise CaseError(f"{place}: {error}") from None


def _folded(match: re.Match[str]) -> str:
    return unicodedata.normalize("NFKC", match[0])


def _without_comments(text: str) -> str:
    return _STRING_OR_COMMENT.sub(lambda match: match[1] or "", text).strip()


def _is_toml(text: str) -> bool:
    try:
        tomllib.loads(text)
    except (ValueError, RecursionError):
        return False
    return True
