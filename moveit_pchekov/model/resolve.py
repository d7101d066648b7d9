"""Checking a robot, a scene and a request against each other."""

from __future__ import annotations

import itertools
from collections.abc import Mapping

import numpy as np

from ..errors import InputError
from .constraints import Constraints, JointConstraint
from .contacts import Allowances, Contacts
from .edits import Editor
from .group_facts import group_facts, start_of
from .layout import Layout
from .objects import SceneObject
from .problem import Problem
from .request import Request, Values
from .resolve_constraints import resolve_constraints
from .robot import Group, Robot
from .scene import Scene
from .state import State
from .validation import located, warn_once


def resolve(robot: Robot, scene: Scene, request: Request) -> Problem:
    """The problem that the request poses in the scene. Bad input raises InputError."""
    for value, kind in ((robot, Robot), (scene, Scene), (request, Request)):
        if not isinstance(value, kind):
            raise InputError(f"expected a {kind.__name__}, not a {type(value).__name__}")
    _check_scene(robot, scene)
    field = "group_name"  # the part of the request that is being resolved, for errors
    try:
        group = robot.group(request.group or _implied_group(robot, request))
        field = "start_state"
        given = State(
            _by_joint(request.start, robot, group),
            _by_joint(request.start_velocity, robot, group),
            request.start_update.state.placements,
        )
        given.check(robot, request.source, field)
        state = scene.state.updated(given)
        layout = Layout(robot, state, scene.fixed_frames, *_objects(scene, request, state))
        start = start_of(robot, group, layout.frames.positions)
        objects = tuple([layout.body(item) for item in layout.objects.values()])
        attached = tuple([layout.body(item) for item in layout.attached.values()])
        goals = []
        for i, goal in enumerate(request.goals):
            field = f"goal_constraints[{i}]"
            goals.append(_goal(goal, group, layout))
        field = "path_constraints"
        path_constraints = resolve_constraints(request.path_constraints, group, layout)
    except InputError as error:
        raise error.within(request.source, field) from None
    facts = group_facts(robot, group)
    return Problem(
        robot=robot,
        group=group,
        positions=layout.frames.positions,
        placements=layout.frames.placements,
        transform_root_to_world=layout.frames.transform_root_to_world,
        start=start,
        start_velocity=np.array([state.velocities.get(name, 0.0) for name in group.joints]),
        lower=np.minimum(facts.lower, start),
        upper=np.maximum(facts.upper, start),
        max_velocity=facts.max_velocity * request.velocity_scaling,
        max_acceleration=facts.max_acceleration * request.acceleration_scaling,
        objects=objects,
        attached=attached,
        allowed=_contacts(facts.allowed, scene, layout),
        padding=scene.padding,
        scale=scene.scale,
        goals=tuple(goals),
        path_constraints=path_constraints,
        planning_time=request.planning_time,
        max_duration=request.max_duration,
    )


def _check_scene(robot: Robot, scene: Scene) -> None:
    if scene.robot_name not in ("", robot.name):
        warn_once(f"The scene was made for the robot '{scene.robot_name}', not '{robot.name}'.")
    scene.state.check(robot, scene.source, "robot_state")
    for field, links in (("link_padding", scene.padding), ("link_scale", scene.scale)):
        for link in links:
            if link not in robot.links:
                raise InputError(f"unknown link '{link}'", scene.source, field, robot.links)


def _implied_group(robot: Robot, request: Request) -> str:
    """The only group, or the smallest with all joints of the goals, or none."""
    if len(robot.groups) == 1:
        return next(iter(robot.groups))
    goals = [goal for goal in request.goals if isinstance(goal, Constraints)]
    named = {c.joint for goal in goals for c in goal.joints if c.joint in robot.default_positions}
    fitting = [group for group in robot.groups.values() if named and named <= set(group.joints)]
    return min(fitting, key=lambda group: len(group.joints)).name if fitting else ""


def _by_joint(values: Values | str, robot: Robot, group: Group) -> Mapping[str, float]:
    """Values by joint, from a named state or from a list in the group's order."""
    if isinstance(values, str):
        states = {
            name: state
            for others in robot.named_states.values()
            for name, state in others.items()
            if not state.keys().isdisjoint(group.joints)
        } | dict(robot.named_states.get(group.name, {}))
        if values not in states:
            reason = f"the group '{group.name}' has no state named '{values}'"
            raise InputError(reason, choices=states)
        return {name: value for name, value in states[values].items() if name in group.joints}
    if not isinstance(values, tuple):
        return values
    if len(values) != len(group.joints):
        reason = f"{len(values)} values do not match the {len(group.joints)} joints of the group"
        raise InputError(reason, choices=group.joints)
    return dict(zip(group.joints, values, strict=True))


def _goal(goal: Constraints | tuple[float, ...] | str, group: Group, layout: Layout) -> Constraints:
    if not isinstance(goal, Constraints):
        values = _by_joint(goal, layout.robot, group)
        goal = Constraints(tuple(itertools.starmap(JointConstraint, values.items())))
    if resolved := resolve_constraints(goal, group, layout):
        return resolved
    reason = f"the goal constrains no joint of the group '{group.name}'"
    raise InputError(reason, choices=group.joints)


def _objects(
    scene: Scene, request: Request, state: State
) -> tuple[Mapping[str, SceneObject], Mapping[str, SceneObject]]:
    """The objects in the world and on the robot, after the start state has had its say."""
    update = request.start_update
    if not update.edits and not (update.complete and scene.attached):
        return scene.objects, scene.attached
    editor = Editor(scene.objects, scene.attached, state, scene.fixed_frames)
    if update.complete:
        for name in scene.attached.keys() - {edit.item.name for edit in update.edits}:
            del editor.attached[name]
            warn_once(
                f"The start state has is_diff false and does not list '{name}', so that object is "
                "not attached in this plan, as in MoveIt. Set is_diff to keep it."
            )
    for edit in update.edits:
        with located(*edit.item.origin):
            if edit.operation == "remove":
                editor.take_attached(edit)
            else:
                editor.attach(edit)
    return editor.objects, editor.attached


def _contacts(own: Allowances, scene: Scene, layout: Layout) -> Contacts:
    links, attached = layout.robot.links, layout.attached
    carriers = {name: str(item.link) for name, item in attached.items()}
    touching = [
        (name, other)
        for name, item in attached.items()
        for other in (carriers[name], *item.touch_links)
        if other in links or other in attached
    ]
    layers = (own, scene.allowed, *([Allowances().with_pairs(touching)] if touching else []))
    return Contacts(layers, layout.objects.keys() & (*links, *attached), carriers)
