"""Reports, opened with no network in a real browser."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

from moveit_pchekov import Planner
from moveit_pchekov.model.frames import link_poses
from moveit_pchekov.model.shapes import Box, Cone, Mesh, Plane, Sphere, Voxels
from moveit_pchekov.report import style, write_report

playwright = pytest.importorskip("playwright.sync_api")

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
MARKUP = '</script><img src=x onerror="window.ran=1"><a href="about:blank">{{7*7}} &amp; é</a>'


@pytest.fixture(scope="module")
def show(tmp_path_factory):
    """A function that writes a report and opens it. No page may fail or load anything else."""
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    if program is None:
        pytest.skip("needs Chromium or Chrome")
    folder, faults = tmp_path_factory.mktemp("reports"), []

    def open_report(*arguments, **keywords):
        path = folder / f"{len(context.pages)}.html"
        write_report(path, *arguments, **keywords)
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        own = (path.as_uri(), "blob:")
        page.on("request", lambda load: load.url.startswith(own) or faults.append(load.url))
        page.goto(path.as_uri())
        page.wait_for_selector("body.ready")
        assert faults == []
        return page

    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(
            executable_path=program, args=["--enable-unsafe-swiftshader"]
        )
        context = browser.new_context(offline=True, viewport={"width": 1000, "height": 700})
        context.set_default_timeout(120_000)
        yield open_report
        browser.close()
    assert faults == []


@pytest.fixture(scope="module")
def plan(demo_problem):
    robot, scene, request = demo_problem
    return Planner(robot).plan(scene, request, risk=0.05)


@pytest.fixture(scope="module")
def page(show, demo_problem, plan):
    robot, scene, request = demo_problem
    return show(robot, scene, plan, request)


def traces(page, figure):
    """What Plotly holds for a figure, by the name that each trace shows."""
    data = page.evaluate("id => document.getElementById(id).data", figure)
    return {trace.get("name", trace.get("hovertext")): trace for trace in data}


def centre(trace):
    return np.mean([trace[axis] for axis in "xyz"], axis=1)


def link_pose(robot, trajectory, time, link):
    positions = dict(zip(trajectory.joint_names, trajectory.sample(time), strict=True))
    return link_poses(robot, positions)[link]


def test_the_view_is_drawn(page):
    page.bring_to_front()
    coloured = page.evaluate(
        """async () => {
            const image = new Image();
            image.src = await Plotly.toImage("view", {width: 200, height: 200});
            await image.decode();
            const canvas = new OffscreenCanvas(200, 200).getContext("2d");
            canvas.drawImage(image, 0, 0);
            const pixels = new Uint32Array(canvas.getImageData(70, 70, 80, 80).data.buffer);
            return pixels.filter((pixel) => pixel !== 0xffffffff).length / pixels.length;
        }"""
    )
    assert coloured > 0.2


def test_the_figures_hold_the_plan(page, plan, demo_robot):
    assert plan.message in page.inner_text("#verdict")
    risk = traces(page, "risk")
    assert risk["Risk"]["y"] == pytest.approx(np.maximum(plan.risk.per_step, style.LOWEST_RISK))
    assert max(risk["Allocation"]["y"]) == pytest.approx(max(plan.risk.allocation))

    view = traces(page, "view")
    tool, noisy = view["Tool"], view["20 noisy executions"]
    end = link_pose(demo_robot, plan.trajectory, plan.trajectory.duration, "tool")[:3, 3]
    assert [tool[axis][-1] for axis in "xyz"] == pytest.approx(end, abs=1e-4)
    assert 10 ** max(tool["line"]["color"]) == pytest.approx(max(plan.risk.per_step), rel=0.5)
    ends = np.array([noisy[axis] for axis in "xyz"], float).T.reshape(20, -1, 3)[:, -2]
    assert 0.002 < np.linalg.norm(ends - end, axis=1).mean() < 0.02


def test_the_joint_chart_switches_to_velocities(page, plan):
    for order, label in ((1, "Velocity"), (0, "Position")):
        page.select_option("#derivative", label=label)
        curve = traces(page, "joints")["joint2"]
        expected = plan.trajectory.sample(curve["x"], order)[:, 1]
        assert curve["y"] == pytest.approx(expected, abs=1e-3)


def test_a_chosen_pair_is_marked_at_its_time(page, plan):
    def marked():
        view = traces(page, "view")
        return {name for name, trace in view.items() if trace.get("color") == style.HAZARD}

    hazard, row = plan.risk.hazards[0], page.locator("#hazards tbody tr").first
    row.click()  # The page opens with this row chosen.
    assert marked() == set()
    page.fill("#time", "0")
    row.click()
    assert marked() == {hazard.link, hazard.object}
    assert float(page.inner_text("#clock")[:-2]) == pytest.approx(hazard.time, abs=0.02)


def test_playing_moves_the_robot_from_the_start_to_the_goal(page, plan, demo_robot):
    def assert_hand_at(time):
        pose = link_pose(demo_robot, plan.trajectory, time, "hand")
        expected = (pose @ demo_robot.links["hand"][0].pose)[:3, 3]
        assert centre(traces(page, "view")["hand"]) == pytest.approx(expected, abs=1e-3)

    page.fill("#time", "0")
    assert_hand_at(0.0)
    page.click("#play")
    page.get_by_role("button", name="Play").wait_for()
    assert_hand_at(plan.trajectory.duration)


def test_a_refusal_shows_every_shape_and_keeps_names_as_text(show, demo_problem):
    robot, scene, request = demo_problem
    start = link_poses(robot, request.start)["tool"][:3, 3]
    triangle = Mesh(np.eye(3) / 5, np.array([(0, 1, 2)]))
    cell = Voxels(np.array([(-0.5, 0.5, 0.5)]), np.array([0.1]))
    scene = (
        scene.with_object(MARKUP, Sphere(0.02), start - (0, 0, 0.052))
        .with_object("cone", Cone(0.1, 0.2), (-0.6, 0, 0.1))
        .with_object("floor", Plane((0, 0, 1, 0.1)))
        .with_object("sail", triangle, (-0.6, -0.6, 0))
        .with_object("<octomap>", cell)
        .with_attached("held", "tool", Box((0.02, 0.02, 0.06)), touch_links=["hand"])
    )
    plan = Planner(robot).plan(scene, request, risk=0.01)
    assert plan.status == "risk_not_met"

    page = show(replace(robot, name=MARKUP), scene, plan, request)
    assert page.locator("#hazards tbody tr").first.locator("td").all_inner_texts()[:2] == [
        "held",
        MARKUP,
    ]
    assert MARKUP in page.title()
    assert MARKUP in page.inner_text("#verdict")
    view = traces(page, "view")
    assert {style.as_text(name) for name in (*scene.objects, "held")} <= view.keys()
    assert view["held"]["color"] == view[style.as_text(MARKUP)]["color"] == style.HAZARD
    assert centre(view["held"]) == pytest.approx(start, abs=1e-3)

    # Turn the camera to the ball, and point at it.
    page.evaluate(
        """ball => {
            const { scene } = document.getElementById("view").layout;
            const center = {};
            ["x", "y", "z"].forEach((axis, i) => {
                const [low, high] = scene[axis + "axis"].range;
                center[axis] = ((ball[i] - low) / (high - low) - 0.5) * scene.aspectratio[axis];
            });
            const eye = { ...center, y: center.y - 0.2 };
            return Plotly.relayout("view", { "scene.camera": { center, eye } });
        }""",
        centre(view[style.as_text(MARKUP)]).tolist(),
    )
    page.hover("#view")
    assert page.locator("#view .hovertext").text_content() == MARKUP
    assert page.locator("img, #view .hovertext a").count() == 0
    assert page.evaluate("window.ran") is None
