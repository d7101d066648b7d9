"""The allowed collision matrix, its defaults, and touch links."""

import itertools
import random

from model_samples import ROBOT, SRDF, URDF, box, holding, problem_of, refusal, world

from moveit_pchekov.model.scene import Scene
from moveit_pchekov.model.shapes import Sphere
from moveit_pchekov.model.urdf import parse_robot


def matrix(names, rows, defaults=None):
    return {
        "allowed_collision_matrix": {
            "entry_names": names,
            "entry_values": [{"enabled": row} for row in rows],
            "default_entry_names": list(defaults or {}),
            "default_entry_values": list((defaults or {}).values()),
        }
    }


def may_touch(scene, first, *others, robot=ROBOT):
    allowed = problem_of(scene, robot=robot).allowed
    row = allowed.matrix([first], others)[0].tolist()
    assert allowed.matrix(others, [first])[:, 0].tolist() == row
    return row


def test_entries_decide_then_defaults_of_which_never_wins():
    chance, names = random.Random(0), list("abcdefg")
    for _ in range(30):
        listed = chance.sample(names, 4)
        rows = [[chance.random() < 0.5 for _ in listed] for _ in listed]
        defaults = {name: chance.random() < 0.6 for name in chance.sample(names, 4)}
        found = problem_of(matrix(listed, rows, defaults)).allowed.matrix(names, names)
        for (i, a), (j, b) in itertools.permutations(enumerate(names), 2):
            if a in listed and b in listed:
                first, second = sorted([listed.index(a), listed.index(b)])
                expected = rows[first][second]
            else:
                expected = {defaults[name] for name in (a, b) if name in defaults} == {True}
            assert found[i, j] == expected


def test_the_scene_overrides_the_srdf_only_for_the_pairs_that_it_covers():
    scene = matrix(["finger", "thumb", "base"], [[False, False, True]] * 3)
    assert may_touch({}, "finger", "thumb", "base") == [True, False]
    assert may_touch(scene, "finger", "thumb", "base") == [False, True]
    assert may_touch(scene, "base", "left_arm") == [True]


def test_a_new_matrix_replaces_the_old_and_other_diffs_keep_it():
    scene = Scene.from_message(world(box("cup")) | matrix(["cup", "thumb"], [[True] * 2] * 2))
    assert may_touch(scene.apply(world(box("cup"), is_diff=True)), "cup", "thumb") == [True]
    replaced = scene.apply(matrix(["cup", "finger"], [[True] * 2] * 2))
    assert may_touch(replaced, "cup", "thumb", "finger") == [False, True]
    again = scene.apply(world({"id": "cup", "operation": "remove"})).apply(world(box("cup")))
    assert may_touch(again, "cup", "thumb") == [False]


def test_the_srdf_can_disable_a_link_by_default_and_enable_pairs_again():
    more = (
        '<disable_default_collisions link="thumb"/><enable_collisions link1="thumb" link2="base"/>'
    )
    robot = parse_robot(URDF, SRDF.replace("</robot>", f"{more}</robot>"))
    assert may_touch({}, "thumb", "right_arm", "cup", "base", robot=robot) == [True, True, False]


def test_attached_objects_may_touch_their_link_their_touch_links_and_their_neighbours():
    state = holding(box("cup"), touch_links=["finger", "tray", "table"])
    scene = (
        Scene.from_message(world(box("table"), robot_state=state))
        .with_attached("lid", "left_hand", Sphere(0.1))
        .with_attached("tray", "right_hand", Sphere(0.1))
        .with_allowed("cup", "finger", False)
    )
    assert all(may_touch(scene, "cup", "left_hand", "finger", "lid", "tray"))
    assert not any(may_touch(scene, "cup", "thumb", "right_hand", "table"))
    assert may_touch(scene, "lid", "tray", "finger") == [False, False]
    assert may_touch(scene.with_allowed("cup", ["table"]), "cup", "table") == [True]


def test_names_may_repeat_and_an_object_named_like_a_link_is_still_checked():
    allowed = problem_of(world(box("base"))).allowed
    found = allowed.matrix(["thumb", "base", "thumb"], ["thumb", "base", "thumb"])
    assert found.tolist() == [[True, False, True], [False] * 3, [True, False, True]]
    assert allowed.matrix([], ["base"]).shape == (0, 1)


def test_a_ragged_matrix_is_refused():
    message = refusal(problem_of, matrix(["a", "b"], [[True, True], [True]]))
    assert "entry_values[1].enabled: 1 values do not match the 2" in message
