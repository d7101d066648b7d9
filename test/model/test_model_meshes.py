"""Mesh files: where they are found, how they are scaled, and their cache."""

import struct
import subprocess
import sys

import numpy as np
import pytest
from model_samples import TETRAHEDRON, assert_close, link, one_joint, refusal, robot_xml, world

from moveit_pchekov.model import mesh_files
from moveit_pchekov.model.mesh_files import load_mesh
from moveit_pchekov.model.robot import Robot
from moveit_pchekov.model.scene import Scene

CORNERS = np.array(TETRAHEDRON["vertices"], float)[TETRAHEDRON["triangles"]]
BINARY_STL = struct.pack("<80sI", b"solid, as some exporters write", 4) + b"".join(
    struct.pack("<12fH", 0, 0, 0, *triangle.ravel(), 0) for triangle in CORNERS
)
FACETS = "".join(
    "facet normal 0 0 0\nouter loop\n"
    + "".join(f"vertex {x} {y} {z}\n" for x, y, z in triangle)
    + "endloop\nendfacet\n"
    for triangle in CORNERS
)
OBJ = (
    "mtllib absent.mtl\nv 0 0 0\nv 1 0 0 0.5 0.5 0.5\nv 0 1 0\nv 0 0 1\nvt 0 0\nl 1 2\n"
    "usemtl a\nf 1/1 3/1 2/1\nf 1//1 2//1 4//1\ng other\nf -4 -1 -2 # remark\nf 2 3 \\\n 4\n"
)
OFF = "OFF\n4 4 0\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n3 0 2 1\n3 0 1 3\n3 0 3 2\n3 1 2 3\n"
DAE = """<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
<asset><unit meter="{unit}"/><up_axis>{up}</up_axis></asset>
<library_geometries><geometry id="g"><mesh><source id="p">
<float_array id="a" count="12">0 0 0 {size} 0 0 {size} {size} 0 0 {size} 0</float_array>
<technique_common><accessor source="#a" count="4" stride="3"><param name="X" type="float"/>
<param name="Y" type="float"/><param name="Z" type="float"/></accessor></technique_common></source>
<vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
<lines count="1"><input semantic="VERTEX" source="#v" offset="0"/><p>0 1</p></lines>
<polylist count="1" material="m"><input semantic="VERTEX" source="#v" offset="0"/>
<vcount>4</vcount><p>0 1 2 3</p></polylist></mesh></geometry></library_geometries>
<library_visual_scenes><visual_scene id="s"><node id="n"><instance_geometry url="#g"/></node>
<node id="o"><translate>0 0 {size}</translate><scale>1 0.5 1</scale><instance_geometry url="#g">
<bind_material><technique_common><instance_material symbol="m" target="#absent"/>
</technique_common></bind_material></instance_geometry></node></visual_scene>
</library_visual_scenes><scene><instance_visual_scene url="#s"/></scene></COLLADA>"""


def written(path, content=BINARY_STL):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def corners(mesh):
    return mesh.vertices[mesh.triangles]


def robot_with(folder, address, more=""):
    return written(folder / "robot.urdf", one_joint(shape=f'<mesh filename="{address}" {more}/>'))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.STL", BINARY_STL),
        ("a.stl", f"solid a\n{FACETS}endsolid a\n"),
        ("a.obj", OBJ),
        ("a.off", OFF),
    ],
    ids=["binary", "text", "obj", "off"],
)
def test_formats_give_the_same_triangles(tmp_path, name, content):
    mesh = load_mesh(written(tmp_path / name, content))
    assert len(mesh.vertices) == 4
    assert_close(corners(mesh), CORNERS)


def test_scale_applies_and_a_mirror_keeps_the_faces_outward(tmp_path):
    written(tmp_path / "a.stl")
    mesh = Robot.load(robot_with(tmp_path, "a.stl", 'scale="2 -3 4"')).links["a"][0].shape
    assert_close([mesh.vertices.min(0), mesh.vertices.max(0)], [[0, -3, 0], [2, 0, 4]])
    assert np.linalg.det(corners(mesh)).sum() / 6 == pytest.approx(4)


@pytest.mark.parametrize(
    ("unit", "up", "size", "scale", "metres", "warning"),
    [
        (1, "Z_UP", 0.5, 1, 0.5, ""),
        (1, "Y_UP", 0.5, 2, 1, ""),
        (0.01, "Z_UP", 0.5, 1, 0.5, "ignored, as in MoveIt"),
        (0.001, "Z_UP", 3000, 0.001, 3, "ignored, as in MoveIt"),
        (0.001, "Y_UP", 250, 2, 0.5, "MoveIt ignores the unit and sees 500 m"),
    ],
)
@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_collada_units_and_nodes(tmp_path, caplog, unit, up, size, scale, metres, warning):
    path = written(tmp_path / "a.dae", DAE.format(unit=unit, up=up, size=size))
    for mesh in (load_mesh(path, [scale] * 3), load_mesh(path, [scale] * 3)):
        assert len(mesh.triangles) == 4
        raised = mesh.vertices[mesh.vertices[:, 2] > 0]
        assert_close(raised.max(0), [metres, metres / 2, metres])
    assert warning in caplog.text and len(caplog.records) == bool(warning)


@pytest.mark.parametrize(
    ("address", "place"),
    [
        ("meshes/a.stl", "src/arm/urdf/meshes/a.stl"),
        ("../a.stl", "src/arm/a.stl"),
        ("package://meshes/a.stl", "src/arm/urdf/meshes/a.stl"),
        ("package://arm/meshes/a.stl", "src/arm/meshes/a.stl"),
        ("package://sibling/a.stl", "src/sibling/a.stl"),
        ("package://given/a.stl", "elsewhere/given/a.stl"),
        ("package://installed/a.stl", "prefix/share/installed/a.stl"),
        ("file://{root}/my%20files/a.stl", "my files/a.stl"),
    ],
)
def test_addresses(tmp_path, monkeypatch, address, place):
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path / "prefix"))
    written(tmp_path / place)
    urdf = robot_with(tmp_path / "src/arm/urdf", address.format(root=tmp_path))
    robot = Robot.load(urdf, package_path=[tmp_path / "elsewhere"])
    assert_close(corners(robot.links["a"][0].shape), CORNERS)


def test_only_collision_meshes_must_exist(tmp_path):
    absent = link("a", '<mesh filename="package://arm/absent.stl"/>')
    message = refusal(Robot.load, written(tmp_path / "a.urdf", robot_xml(absent)))
    assert "a.urdf: link 'a': the mesh 'package://arm/absent.stl' was not found" in message
    assert "--package-path" in message
    visual = written(tmp_path / "b.urdf", robot_xml(absent.replace("collision", "visual")))
    assert Robot.load(visual).links == {"a": ()}


def test_a_scene_file_can_name_a_mesh_file(tmp_path):
    written(tmp_path / "a.stl")
    message = world({"id": "rock", "meshes": [{"resource": "a.stl", "dimensions": [2, 2, 2]}]})
    scene = Scene.load(written(tmp_path / "scene.yaml", str(message)))
    assert_close(corners(scene.objects["rock"].geometry[0].shape), 2 * CORNERS)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.stl", BINARY_STL[:-30], "STL file"),
        ("a.stl", f"solid a\n{FACETS}endsolid a\nsolid b\n{FACETS}", "STL file"),
        ("a.stl", "", "STL file"),
        ("a.obj", OBJ + "f 1 2 9\n", "not a valid OBJ file"),
        ("a.obj", OBJ.replace("v 0 1 0", "v 0 nan 0"), "nan is not a number"),
        ("a.dae", DAE[:400], "not valid XML"),
        ("a.step", "ISO", "unknown mesh format 'step' (valid: stl, obj, dae"),
    ],
    ids=range(7),
)
def test_damaged_meshes_are_refused(tmp_path, name, content, message):
    found = refusal(load_mesh, written(tmp_path / name, content))
    assert name in found and message in found


def test_the_cache_is_used_and_rebuilt_when_damaged_or_stale(tmp_path, monkeypatch):
    monkeypatch.setenv("PCHEKOV_CACHE", str(tmp_path / "cache"))
    decoded, decode = [], mesh_files.decode_mesh
    monkeypatch.setattr(mesh_files, "decode_mesh", lambda *a: decoded.append(a) or decode(*a))
    path = written(tmp_path / "a.obj", OBJ)
    load_mesh(path)
    (stored,) = (tmp_path / "cache").iterdir()
    whole = stored.read_bytes()
    assert_close(corners(load_mesh(path)), CORNERS)
    assert len(decoded) == 1
    stored.write_bytes(whole[: len(whole) // 2])
    assert_close(corners(load_mesh(path)), CORNERS)
    assert len(decoded) == 2 and stored.read_bytes() == whole
    assert load_mesh(written(path, OBJ.replace("v 0 0 1", "v 0 0 7"))).vertices.max() == 7


def test_a_cache_that_cannot_be_made_is_harmless(tmp_path, monkeypatch):
    path = written(tmp_path / "a.obj", OBJ)
    monkeypatch.setenv("PCHEKOV_CACHE", str(path / "cache"))
    assert_close(corners(load_mesh(path)), CORNERS)


def test_a_cached_robot_loads_without_the_slow_libraries(tmp_path):
    written(tmp_path / "a.off", OFF)
    Robot.load(urdf := robot_with(tmp_path, "a.off"))
    script = (
        "import sys; from moveit_pchekov.model.robot import Robot; Robot.load(sys.argv[1]);"
        "print({'trimesh', 'scipy', 'collada', 'xacro'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, urdf], text=True) == "set()\n"
