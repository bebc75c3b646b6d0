"""The case as text under edit, against `load_case` and `Case.replace`."""

import codecs
import os
from functools import partial

import pytest
import tomli_w
from hypothesis import given
from hypothesis import strategies as st
from kinds import DRIVE

import trochos
from trochos.reducer.load import example_text, examples
from trochos.reducer.schema.key_lookup import all_keys, other_forms, table_of, unnumbered
from trochos.reducer.text.loose_toml import comments_in
from trochos.serve import limits
from trochos.serve.board import Board
from trochos.serve.drafting import Drafting
from trochos.serve.editing.changes import with_cutouts, with_typed, without_table
from trochos.serve.editing.document import tables_of
from trochos.serve.editing.fields import fields_of, form_of
from trochos.serve.work.pictures import Look, layers_of, sketch_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
TYPED = """My drive
; as it was typed
[Ring]
Lobes = 7   # seven
Circle-Diameter = 60 mm # from the drawing
pin_radius = 4

# The disc.
[disc]
eccentricity = 1,8 # µm would be too fine
width = "0.3 in"
bore_radius = 9
material = "pla" # printed

[output]
holes = 4
circle_radius = 16.5
hole_radius = 5
first_hole_angle = 10 # measured

[load]
torque = 5
"""


def opened(source, changes=None):
    drafting = Drafting()
    drafting.open(str(source), changes or {})
    return drafting


def type_in(drafting, key, typed, gesture=""):
    change = partial(with_typed, key=key, typed=typed, last_good=drafting.subject and drafting.subject.case)
    drafting.change(change, key, gesture)


@pytest.fixture
def file(tmp_path):
    (tmp_path / "drive.toml").write_text(TYPED, encoding="utf-8")
    return tmp_path / "drive.toml"


def test_an_edit_changes_its_value_and_no_other_letter():
    drafting = opened("example:li-elastic")
    type_in(drafting, "output.first_hole_angle", "9.5")
    assert drafting.draft.text == example_text("li-elastic").replace("= 81 #", "= 9.5 #")


def test_fields_are_in_the_forms_that_the_file_uses(file):
    fields = fields_of(tables_of(opened(file).draft.text))
    assert (fields["ring.lobes"].number, fields["ring.circle_diameter"].number) == (7, 60)
    assert (fields["disc.width"].text, fields["disc.width"].unit) == ("0.3 in", "mm")
    assert fields["disc.width"].number == pytest.approx(7.62)
    assert not {"ring.pins", "ring.circle_radius"} & fields.keys()


def test_every_key_of_the_schema_has_a_field_in_some_kind_of_drive():
    everything = {"gears": {}, "second": {}, "crank": {"count": 2}, "material": "steel"}
    found = {
        form
        for tables in (*map(tables_of, examples().values()), everything)
        for key in map(unnumbered, fields_of(tables))
        for form in (key, *other_forms(trochos.Case).get(key, ()))
    }
    keys = {key for key, info in all_keys(trochos.Case) if not table_of(info) and ".material." not in key}
    assert {key for key in keys - found if not key.startswith("second.")} == {"format", "disc.outline"}


@pytest.mark.parametrize(
    ("encoding", "mark", "line_end"),
    [("utf-8", b"", "\n"), ("utf-8", codecs.BOM_UTF8, "\r\n"), ("cp1252", b"", "\r\n"), ("utf-16", b"", "\r\n")],
)
def test_saving_keeps_comments_encoding_and_line_ends(file, encoding, mark, line_end):
    file.write_bytes(mark + TYPED.replace("\n", line_end).encode(encoding))
    changes = {"disc.eccentricity": 1.7, "disc.material.yield_strength": 30, "output.first_hole_angle": None}
    changes |= {"ring.circle_diameter": 61, "friction.pins": 0.1}
    expected, drafting = trochos.load_case(file, changes), opened(file)
    for key, value in changes.items():
        type_in(drafting, key, str(value or ""))
    drafting.save()
    assert trochos.load_case(file) == expected
    assert file.read_bytes().startswith(mark)
    saved = file.read_bytes().decode(encoding)
    assert saved.count(line_end) == saved.count("\n")
    assert [one for one in (*comments_in(TYPED), "My drive", "as it was typed") if one not in saved] == []
    assert "eccentricity = 1.7 # µm would" in saved


def test_a_change_made_outside_is_noticed_and_never_lost(file):
    drafting = opened(file)
    type_in(drafting, "load.torque", "6")
    stamp = file.stat()
    file.write_text(theirs := TYPED.replace("torque = 5", "torque = 7"), encoding="utf-8")
    os.utime(file, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
    for over in ("", "an earlier mark"):
        with pytest.raises(trochos.CaseError, match="changed outside"):
            drafting.save(over)
    assert file.read_text(encoding="utf-8") == theirs
    drafting.save(drafting.file_panel()["outside_change"])
    assert trochos.load_case(file).load.torque == 6
    assert [one.name for one in file.parent.iterdir()] == [file.name]
    drafting.move(-1)
    assert drafting.subject.case.load.torque == 7


def test_only_a_good_draft_of_the_file_is_saved_over_it(file):
    drafting = opened(file)
    type_in(drafting, "disc.eccentricity", "9")
    with pytest.raises(trochos.CaseError, match="bad value"):
        drafting.save()
    drafting.start(example_text("compound"))
    with pytest.raises(trochos.CaseError, match="not that of an opened file"):
        drafting.save()
    assert file.read_text(encoding="utf-8") == TYPED


@pytest.mark.skipif(os.name == "nt", reason="links and modes are POSIX's")
def test_saving_goes_through_a_link_and_respects_the_mode(file):
    (link := file.with_name("link.toml")).symlink_to(file)
    file.chmod(0o440)
    drafting = opened(link)
    type_in(drafting, "load.torque", "6")
    with pytest.raises(trochos.CaseError, match="read-only"):
        drafting.save()
    file.chmod(0o640)
    drafting.save()
    assert (link.is_symlink(), file.stat().st_mode & 0o777, trochos.load_case(file).load.torque) == (True, 0o640, 6)


@pytest.mark.parametrize(
    "line", ["errors.file = {}", "Errors.FILE = {}", "modification.deviations = {}", "errors = {{ file = {} }}"]
)
def test_no_file_is_read_because_an_edit_names_it(file, tmp_path, line, monkeypatch):
    (secret := tmp_path / "secret.csv").write_text("pin,pin_radius\n1,0.001\n")
    monkeypatch.setattr("trochos.reducer.schema.csv_tables.read_named_file", None)
    drafting = opened(file)
    drafting.rewrite(line.format(repr(str(secret))) + "\n" + drafting.draft.text)
    assert "reads no file by its name" in drafting.problems[0]
    assert drafting.case_text() == drafting.draft.text
    for key in ("modification.deviations", "errors.file", "disc.outline"):
        with pytest.raises(trochos.CaseError, match=r"reads no file|no such field"):
            type_in(drafting, key, str(secret))


def test_the_files_that_the_opened_case_names_stay_named_but_a_download_holds_them(tmp_path):
    (tmp_path / "errors.csv").write_text("pin,pin_radius\n3,0.001\n")
    trochos.export(trochos.Case(**DRIVE), tmp_path / "disc.dxf")
    tables = DRIVE | {"errors": {"file": "errors.csv"}, "disc": DRIVE["disc"] | {"outline": "disc.dxf"}}
    (file := tmp_path / "drive.toml").write_text(tomli_w.dumps(tables))
    drafting = opened(file, {"load.torque": 4})
    type_in(drafting, "disc.width", "7")
    drafting.save()
    assert 'outline = "disc.dxf"' in file.read_text()
    assert drafting.subject.case == trochos.load_case(file) == trochos.Case(**tables_of(drafting.case_text()))


def test_a_problem_is_marked_at_the_field_that_caused_it_and_the_last_good_drive_stays():
    drafting = opened("example:li-elastic")
    type_in(drafting, "disc.eccentricity", "2.4")
    type_in(drafting, "load.torque", "100")
    assert [one["keys"] for one in drafting.panels()["design"]["problems"]] == [
        ["disc.eccentricity", "ring.pin_radius"]
    ]
    assert drafting.subject.case == trochos.load_case("example:li-elastic")
    type_in(drafting, "ring.pins", "24")
    assert (drafting.problems, drafting.subject.case.load.torque) == ((), 100)


def test_a_gesture_is_one_step_of_a_bounded_history(monkeypatch):
    monkeypatch.setattr(limits, "UNDO_STEPS", 3)
    drafting = opened("example:li-elastic")
    for typed in ("", "1", "15"):
        type_in(drafting, "output.first_hole_angle", typed, "typing")
    assert "first_hole_angle = 15 # inferred" in drafting.draft.text
    drafting.move(-1)
    assert drafting.draft.text == example_text("li-elastic")
    for torque in "12345":
        type_in(drafting, "load.torque", torque)
    for _ in range(9):
        drafting.move(-1)
    assert drafting.subject.case.load.torque == 2


@pytest.mark.parametrize("first", ["series", "common-crank", "compound"])
@pytest.mark.parametrize("then", ["series", "compound", ""])
def test_a_drive_becomes_another_kind_that_can_be_built(first, then):
    drafting = opened("example:li-elastic")
    for layout in (first, then):
        type_in(drafting, "second.layout", layout)
        assert drafting.problems == ()
        assert (getattr(drafting.subject.case.second, "layout", "")) == layout
    assert set(comments_in(example_text("li-elastic"))) <= {
        line[line.rindex("# ") :] for line in drafting.draft.text.splitlines() if "# " in line
    }


def test_cutouts_come_and_go():
    drafting = opened("example:printed")
    drafting.change(partial(with_cutouts, table="disc", case=drafting.subject.case))
    type_in(drafting, "disc.cutouts[2].radius", "1.5")
    drafting.change(partial(without_table, key="disc.cutouts[1]"))
    assert [one.radius for one in drafting.subject.case.disc.cutouts] == [1.5]
    drafting.change(partial(without_table, key="disc.cutouts[1]"))
    assert "cutouts" not in drafting.draft.text


JUNK = [
    "",
    "0",
    "1",
    "2",
    "3",
    "0.01",
    "-1",
    "1e400",
    "nan",
    "2 in",
    "1,5",
    "true",
    "x",
    "[1, 2]",
    "[[1, 2]]",
    "{1 = 0.001}",
]
JUNK += ["{a = {b = 1}}", "[{a = 1}]", "1979-05-27", '"', "#", "\x00\n", "pla", "rigid", "compound", "9" * 400]


@given(
    st.sampled_from(["li-elastic", "printed", "compound", "blagojevic", "rv-784"]), st.randoms(use_true_random=False)
)
def test_whatever_is_typed_the_text_means_what_is_shown_and_keeps_its_comments(name, random):
    drafting = Drafting()
    drafting.start(example_text(name))
    for _ in range(4):
        group = random.choice(form_of(tables_of(drafting.draft.text)))
        field = random.choice(group.fields)
        try:
            if group.is_removable and random.random() < 0.2:
                drafting.change(partial(without_table, key=group.key))
            else:
                type_in(drafting, field.key, random.choice(JUNK + 9 * list(field.choices)))
        except trochos.CaseError:
            continue
        Board().post(drafting.panels())
        assert [one for one in comments_in(example_text(name)) if one not in drafting.draft.text] == []
        if drafting.problems:
            drafting.move(-random.randrange(2))
        else:
            assert trochos.Case(**tables_of(drafting.draft.text)) == (case := drafting.subject.case)
            assert sketch_of(case, Look(layer=len(layers_of(case)) - 1))["drive"]["discs"]
