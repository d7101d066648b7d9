"""The ways in which files are saved, their limits, and safe writing."""

import codecs
import json
import os

import numpy as np
import pytest
import yaml
from model_samples import URDF, as_object, assert_close, centres, problem_of, refusal

from moveit_pchekov.model import files
from moveit_pchekov.model.files import parse_document, read_arrays, write_arrays, write_atomically
from moveit_pchekov.model.request import Request
from moveit_pchekov.model.robot import Robot
from moveit_pchekov.model.scene import Scene
from moveit_pchekov.model.shapes import Box, Cone, Cylinder, Plane, Sphere
from moveit_pchekov.model.urdf import parse_robot
from moveit_pchekov.model.validation import risk_limit

ROBOWFLEX = """\
world:
  collision_objects:
    - id: Tür
      primitives: [{type: cylinder, dimensions: [2, 1e-3]}]
      primitive_poses:
        - {position: [1, 2, 3], orientation: [0, 0, 0, 1]}
      meshes: [{vertices: [[0, 0, 0], [1, 0, 0], [0, 1, 0]], triangles: [[0, 1, 2]]}]
allowed_collision_matrix:
  entry_names: [Tür, base]
  entry_values: [[false, true], [true, false]]
"""
ECHO = r"""name: ''
allowed_collision_matrix:
  entry_names:
  - "T\xFCr"
  - base
  entry_values:
  - enabled: [false, true]
  - enabled: [true, false]
world:
  collision_objects:
  - header:
      stamp: {sec: 0, nanosec: 0}
      frame_id: map
    pose:
      position: {x: 0.0, y: 0.0, z: 0.0}
      orientation: {x: 0.0, y: 0.0, z: 0.0, w: 1.0}
    id: "T\xFCr"
    type: {key: '', db: ''}
    primitives:
    - type: 3
      dimensions:
      - 2.0
      - 0.001
      polygon: {points: []}
    primitive_poses:
    - position: {x: 1.0, y: 2.0, z: 3.0}
      orientation: {x: 0.0, y: 0.0, z: 0.0, w: 1.0}
    meshes:
    - triangles:
      - vertex_indices: [0, 1, 2]
      vertices: [{x: 0.0, y: 0.0, z: 0.0}, {x: 1.0, y: 0.0, z: 0.0}, {x: 0.0, y: 1.0, z: 0.0}]
    operation: "\0"
  octomap:
    origin: {position: {x: 0.0, y: 0.0, z: 0.0}, orientation: {x: 0.0, y: 0.0, z: 0.0, w: 1.0}}
    octomap: {binary: false, id: '', resolution: 0.0, data: []}
is_diff: false
---
"""
ECHOED = next(yaml.safe_load_all(ECHO))
AT_ORIGIN = "0 0 0\n0 0 0 1\n0 0 0 0\n"
RVIZ = (
    "(noname)+\n* side table\n1 0 0\n0 0 0.707106781187 0.707106781187\n6\n"
    "box\n1 2 3\n2 0 0\n0 0 0 1\n0.5 0.5 0.5 1\n"
    f"sphere\n4\n{AT_ORIGIN}cylinder\n5 6\n{AT_ORIGIN}cone\n7 8\n{AT_ORIGIN}"
    f"plane\n0 0 1 9\n{AT_ORIGIN}mesh\n3 1\n0 0 0\n1 0 0\n0 1 0\n0 1 2\n{AT_ORIGIN}"
    "1\ncorner\n0 0 4\n0 0 0 1\n.\n"
)


@pytest.fixture
def saved(tmp_path):
    def save(content, name="input.yaml"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


def assert_is_the_sample(scene):
    problem = problem_of(scene)
    (body,) = problem.objects
    assert (body.name, body.geometry[0].shape) == ("Tür", Cylinder(0.001, 2))
    assert_close(centres(body), [[1, 2, 3], [0, 0, 0]])
    assert body.geometry[1].shape.vertices.tolist() == [[0, 0, 0], [1, 0, 0], [0, 1, 0]]
    assert problem.allowed.matrix(["Tür"], ["base", "thumb"]).tolist() == [[True, False]]


@pytest.mark.parametrize(
    "content",
    [
        ROBOWFLEX,
        ECHO,
        ECHO.replace(r'"\0"', "!!binary AA=="),
        json.dumps(ECHOED, indent="\t"),
        ROBOWFLEX.replace("\n", "\r\n"),
        ROBOWFLEX.replace("true", "yes").replace("1e-3", "'1.E-3'"),
        *(ROBOWFLEX.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32")),
        codecs.BOM_UTF16_BE + json.dumps(ECHOED).encode("utf-16-be"),
    ],
    ids=range(11),
)
def test_every_way_of_saving_gives_the_same_scene(saved, content):
    assert_is_the_sample(Scene.load(saved(content)))


def test_a_message_object_reads_like_its_dicts():
    assert_is_the_sample(Scene.from_message(as_object(ECHOED)))


@pytest.mark.parametrize("encoding", ["utf-16", "iso-8859-1"])
def test_xml_in_a_declared_encoding(saved, encoding):
    text = f'<?xml version="1.0" encoding="{encoding}"?>\r\n' + URDF.replace("twin", "Tür")
    assert Robot.load(saved(text.encode(encoding))).name == "Tür"


def test_yaml_scalars_anchors_and_merges():
    document = parse_document("a: &a {x: 1e3, y: no, z: 007}\nb: {<<: *a, x: -.5}\nc: ['1', ~]")
    assert document["a"] == {"x": 1000.0, "y": "no", "z": "007"}
    assert (document["b"], document["c"]) == (document["a"] | {"x": -0.5}, ["1", None])


ALIAS_BOMB = "a0: &a0 [0]\n" + "".join(
    f"a{i + 1}: &a{i + 1} [{f'*a{i},' * 9}]\n" for i in range(12)
)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (ECHO.replace("- 0.001", "- '...'"), "dimensions: the output of `ros2 topic echo` was cut"),
        (ECHO.replace("frame_id: map", f"frame_id: {'m' * 128}..."), "--full-length"),
        (ECHO.replace("[true, false]", "'<sequence type: boolean, length: 2>'"), "--no-arr"),
        (ECHO * 2, "2 documents"),
        ("# nothing\n", "the file is empty"),
        (ROBOWFLEX + "world: {}\n", "the key 'world' is given twice"),
        ('{"name": "a", "name": "b"}', "the key 'name' is given twice"),
        (ROBOWFLEX[:80], "line 5: not valid YAML or JSON"),
        (ROBOWFLEX.encode("cp1252"), "line 3: byte 0xfc is not utf-8: save the file as UTF-8"),
        (ROBOWFLEX.replace("1e-3", ".nan"), "dimensions[1]: nan is not a number"),
        ("name: !!python/object:os.system x", "is not supported"),
        (ECHO.replace("y: 2.0", "y: "), "position: None is not a number"),
        ("world:\n\tcollision_objects: []", r"in '\tcollision_objects: []'"),
        ("group_name: arm", "unknown field 'group_name'"),
        ("[" * 100_000, "nesting"),
        ("a: " + "[" * 70 + "]" * 70, "levels of nesting are more than the limit of 64"),
        (ALIAS_BOMB, "YAML aliases are more than the limit of 1,000,000"),
        ("name: &a [*a]", "follows no complete anchor"),
        (RVIZ[:-2], "cut short"),
        (RVIZ.replace("sphere\n4", "sphere\n-4"), "line 12: -4 must not be negative"),
        (RVIZ.replace("cone", "torus"), "unknown shape 'torus' (valid: box"),
    ],
    ids=range(21),
)
def test_bad_files_are_refused_with_the_cause(saved, content, message):
    found = refusal(Scene.load, path := saved(content))
    assert found.startswith(f"{path}: ") and message in found


def test_an_error_found_later_still_names_the_file(saved):
    request = Request.load(path := saved("group_name: leg"))
    assert refusal(problem_of, {}, request).startswith(f"{path}: group_name: unknown group")


def test_missing_and_oversized_files(saved, tmp_path):
    assert "cannot be read: No such file" in refusal(Scene.load, tmp_path / "absent")
    assert "cannot be read: Is a directory" in refusal(Scene.load, tmp_path)
    os.truncate(path := saved(""), 65 * 2**20)
    assert "larger than the limit of 64 MiB" in refusal(Scene.load, path)


def test_xml_entities_are_bounded():
    def robot(entities, name):
        return parse_robot(f"<!DOCTYPE robot [{entities}]>" + URDF.replace("twin", name))

    assert robot('<!ENTITY a "arm">', "&a;&a;").name == "armarm"
    assert "another entity" in refusal(robot, '<!ENTITY a "x"><!ENTITY b "&a;&a;">', "&b;")
    assert "refers to a file" in refusal(robot, '<!ENTITY a SYSTEM "other.xml">', "a")
    assert "characters from XML" in refusal(robot, f'<!ENTITY a "{"x" * 9000}">', "&a;" * 9000)
    many = "".join(f'<!ENTITY a{i} "x">' for i in range(1001))
    assert "XML entities are more than the limit" in refusal(robot, many, "a")


def test_the_scene_text_of_rviz(saved):
    scene = Scene.load(saved(RVIZ.replace("\n", "\r\n"), "kitchen.scene"))
    body, marker = problem_of(scene.with_object("m", Sphere(1), frame="side table/corner")).objects
    *shapes, mesh = (piece.shape for piece in body.geometry)
    assert shapes == [Box((1, 2, 3)), Sphere(4), Cylinder(5, 6), Cone(7, 8), Plane((0, 0, 1, 9))]
    assert mesh.triangles.tolist() == [[0, 1, 2]]
    assert_close([centres(body)[0], centres(marker)[0]], [[1, 2, 0], [1, 0, 4]])


def test_the_older_scene_text_without_object_poses(saved):
    text = "old\n* a\n1\nsphere\n1\n1 2 3\n0 0 0 1\n0 0 0 0\n* b\n1\nsphere\n2\n" + AT_ORIGIN + "."
    objects = problem_of(Scene.load(saved(text))).objects
    assert_close([centres(body)[0] for body in objects], [[1, 2, 3], [0, 0, 0]])


def test_risk_limits():
    assert [risk_limit(value) for value in (None, 0.05, "1e-3", "5%")] == [None, 0.05, 0.001, 0.05]
    assert "if you meant 5%, give 0.05" in refusal(risk_limit, 5)
    assert "certifies a smaller risk" in refusal(risk_limit, 1e-9)
    for value in (0, 1, -0.1, float("nan"), "low", True, "100%"):
        assert refusal(risk_limit, value).startswith("risk: ")


def test_a_failed_write_leaves_the_old_file(saved, tmp_path, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    path = saved("old")
    monkeypatch.setattr(os, "fsync", fail)
    assert "cannot be written: No space left" in refusal(write_atomically, path, "new")
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_writing_keeps_links_and_permissions(saved, tmp_path):
    (path := saved("old")).chmod(0o640)
    (link := tmp_path / "link").symlink_to(path)
    write_atomically(link, "new")
    assert link.is_symlink() and path.read_text() == "new" and path.stat().st_mode & 0o777 == 0o640


def test_stored_arrays_reveal_damage_and_other_formats(saved, tmp_path):
    write_arrays(path := tmp_path / "a.npz", 3, {"x": np.arange(1000)})
    assert {name: x.tolist() for name, x in read_arrays(path, 3).items()} == {"x": [*range(1000)]}
    assert "reads format 4, not format 3" in refusal(read_arrays, path, 4)
    data = path.read_bytes()
    for damaged in (data[:-40], data[:900] + b"\x55" + data[901:], b""):
        assert "cut short, damaged" in refusal(read_arrays, saved(damaged), 3)


def test_the_cache_folder_follows_the_environment(tmp_path, monkeypatch):
    for variable in ("PCHEKOV_CACHE", "XDG_CACHE_HOME", "HOME"):
        monkeypatch.setenv(variable, str(tmp_path / variable))
    assert files.cache_folder() == tmp_path / "PCHEKOV_CACHE"
    monkeypatch.delenv("PCHEKOV_CACHE")
    assert files.cache_folder() == tmp_path / "XDG_CACHE_HOME" / "moveit_pchekov"
    monkeypatch.delenv("XDG_CACHE_HOME")
    assert files.cache_folder() == tmp_path / "HOME" / ".cache" / "moveit_pchekov"
