"""A robot under PD control in MuJoCo: a plant that shares nothing with the noise model.

MuJoCo reads the URDF itself and finds the contacts itself, on the convex hull of each mesh. The
controller compensates the arm's weight and nothing else: not its inertia, its friction, a payload
or the disturbances.
"""

from __future__ import annotations

import xml.etree.ElementTree as ET
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import mujoco
import numpy as np
from mujoco import rollout
from scipy.signal import lfilter
from scipy.spatial.transform import Rotation

from moveit_pchekov.model.arrays import Array
from moveit_pchekov.model.problem import Body, Problem
from moveit_pchekov.model.shapes import Box, Cylinder, Sphere
from moveit_pchekov.model.trajectory import Trajectory

TIME_STEP = 0.004
SETTLING_TIME = 0.6
"""Seconds at the start pose before the motion, so that the disturbances are already at work."""

STIFFNESS = np.array([600.0, 600, 600, 600, 250, 150, 50])
DAMPING = np.array([50.0, 50, 50, 30, 15, 10, 5])
FRICTION = np.array([0.5, 0.5, 0.5, 0.5, 0.2, 0.2, 0.1])
ROTOR_INERTIA = 0.1
TORQUE_NOISE = np.array([2.0, 2, 2, 2, 0.5, 0.5, 0.2])
"""Standard deviations in N m."""
FORCE_NOISE = 3.0
"""On the last link, in N along each axis."""
NOISE_TIME = 0.3
HEAVIEST_PAYLOAD = 0.5
"""In kg. Each execution carries a weight between none and this."""


@dataclass(frozen=True)
class Execution:
    """Desired and measured positions (k, n) at times (k,), and whether anything touched."""

    times: Array
    desired: Array
    measured: Array
    collided: bool


class Plant:
    """A seven-joint arm among the objects of a problem."""

    def __init__(self, urdf: Path, problem: Problem) -> None:
        self.joints = problem.group.joints
        spec = _read_urdf(urdf)
        base = spec.body(problem.robot.root)
        base.pos, base.quat = _placement(problem.transform_root_to_world)
        links = [name for name, geometry in problem.robot.links.items() if geometry]
        for body in spec.bodies[1:]:
            body.gravcomp = 1.0
        for body in (*problem.objects, *problem.attached):
            _add_body(spec, body)
        _add_pairs(spec, problem, links)
        _add_drives(spec, self.joints)
        spec.add_sensor(
            type=mujoco.mjtSensor.mjSENS_CONTACT,
            intprm=[1 << int(mujoco.mjtConDataField.mjCONDATA_FOUND), 0, 1],
        )
        self.model = spec.compile()
        self.data = mujoco.MjData(self.model)
        self.last_link = self.model.body(problem.robot.joints[self.joints[-1]].child).id
        if [self.model.joint(i).name for i in range(self.model.njnt)] != list(self.joints):
            raise ValueError("the group must hold every movable joint, from the base to the tip")

    def execute(
        self, trajectory: Trajectory, random: np.random.Generator, obstacles: bool = True
    ) -> Execution:
        """Follow the trajectory once, with fresh disturbances."""
        self.model.opt.disableflags = 0 if obstacles else int(mujoco.mjtDisableBit.mjDSBL_CONTACT)
        settling = round(SETTLING_TIME / TIME_STEP)
        times = np.arange(-settling, trajectory.duration / TIME_STEP) * TIME_STEP
        desired = trajectory.sample(times)
        # The integrator is implicit, so each step's force acts on the velocity at its end.
        commands = STIFFNESS * desired + DAMPING * trajectory.sample(times + TIME_STEP / 2, 1)
        torques = TORQUE_NOISE * _coloured_noise(random, desired.shape)
        wrenches = np.zeros((len(times), self.model.nbody, 6))
        wrenches[:, self.last_link, :3] = FORCE_NOISE * _coloured_noise(random, (len(times), 3))
        wrenches[:, self.last_link, 2] -= 9.81 * random.uniform(0, HEAVIEST_PAYLOAD)

        state = mujoco.mjtState
        states, contacts = rollout.rollout(
            self.model,
            self.data,
            np.r_[0.0, desired[0], np.zeros(len(self.joints))],
            np.hstack([commands, torques, wrenches.reshape(len(times), -1)]),
            control_spec=state.mjSTATE_CTRL
            | state.mjSTATE_QFRC_APPLIED
            | state.mjSTATE_XFRC_APPLIED,
        )
        measured = states[0, settling - 1 : -1, 1 : 1 + len(self.joints)]
        collided = bool(contacts[0, settling:].any())
        return Execution(times[settling:], desired[settling:], measured, collided)

    def touches(self, trajectory: Trajectory) -> bool:
        """Whether MuJoCo finds a contact along the trajectory itself, with no error at all."""
        self.model.opt.disableflags = 0
        for positions in trajectory.sample(np.arange(0, trajectory.duration, TIME_STEP)):
            self.data.qpos = positions
            mujoco.mj_kinematics(self.model, self.data)
            mujoco.mj_collision(self.model, self.data)
            if self.data.ncon:
                return True
        return False


def _coloured_noise(random: np.random.Generator, shape: tuple[int, ...]) -> Array:
    keep = np.exp(-TIME_STEP / NOISE_TIME)
    first = keep * random.normal(size=(1, *shape[1:]))
    noise, _ = lfilter([np.sqrt(1 - keep**2)], [1, -keep], random.normal(size=shape), 0, first)
    return np.asarray(noise)


def _read_urdf(urdf: Path) -> mujoco.MjSpec:
    """Inertias come from the meshes, at the density of water: a URDF's are often made up."""
    root = ET.parse(urdf).getroot()
    for link in root.iter("link"):
        for unwanted in (*link.findall("visual"), *link.findall("inertial")):
            link.remove(unwanted)
    for mesh in root.iter("mesh"):
        mesh.set("filename", str(urdf.parent / mesh.attrib["filename"].removeprefix("package://")))
    options = {"strippath": "false", "fusestatic": "false", "inertiafromgeom": "true"}
    ET.SubElement(ET.SubElement(root, "mujoco"), "compiler", options)
    spec = mujoco.MjSpec.from_string(ET.tostring(root, "unicode"))
    spec.option.timestep = TIME_STEP
    spec.option.integrator = mujoco.mjtIntegrator.mjINT_IMPLICITFAST
    return spec


def _placement(pose: Array) -> tuple[Array, Array]:
    return pose[:3, 3], np.roll(Rotation.from_matrix(pose[:3, :3]).as_quat(), 1)


def _add_body(spec: mujoco.MjSpec, body: Body) -> None:
    holder = (spec.body(body.link) if body.link else spec.worldbody).add_body(name=body.name)
    kinds = mujoco.mjtGeom
    for geometry in body.geometry:
        match geometry.shape:
            case Box(size):
                kind, halves = kinds.mjGEOM_BOX, [side / 2 for side in size]
            case Cylinder(radius, height):
                kind, halves = kinds.mjGEOM_CYLINDER, [radius, height / 2, 0]
            case Sphere(radius):
                kind, halves = kinds.mjGEOM_SPHERE, [radius, 0, 0]
            case _:
                raise ValueError(f"{body.name} is no box, cylinder or sphere")
        position, orientation = _placement(geometry.pose)
        holder.add_geom(type=kind, size=halves, pos=position, quat=orientation, density=0)


def _add_pairs(spec: mujoco.MjSpec, problem: Problem, links: Sequence[str]) -> None:
    moving = [*links, *(body.name for body in problem.attached)]
    names = [*moving, *(body.name for body in problem.objects)]
    for i, j in np.argwhere(np.triu(problem.allowed.matrix(moving, names), 1)):
        spec.add_exclude(bodyname1=names[i], bodyname2=names[j])


def _add_drives(spec: mujoco.MjSpec, joints: Sequence[str]) -> None:
    for name, stiffness, damping, friction in zip(
        joints, STIFFNESS, DAMPING, FRICTION, strict=True
    ):
        joint = spec.joint(name)
        joint.armature, joint.frictionloss = ROTOR_INERTIA, friction
        drive = spec.add_actuator(target=name, trntype=mujoco.mjtTrn.mjTRN_JOINT)
        drive.biastype = mujoco.mjtBias.mjBIAS_AFFINE
        drive.biasprm[1:3] = -stiffness, -damping
