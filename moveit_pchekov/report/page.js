// Draws the figures, and keeps them at the moment that the reader picks.
"use strict";

const element = (id) => document.getElementById(id);
const { figures, times, highlight, seeThrough } = JSON.parse(element("report").textContent);
const { bodies } = figures.view;
const colours = bodies.map((_, index) => figures.view.data[index].color);
const indices = bodies.map((_, index) => index);
const moving = indices.filter((index) => bodies[index].poses);
const charts = Object.keys(figures).filter((id) => id !== "view");
const hazards = [...document.querySelectorAll("#hazards tbody tr")];
const duration = times.at(-1);
let frame = 0;
let playback = null;
let dragging = false;

// One coordinate of a moving body's vertices. A pose is the top three rows of its matrix.
function coordinate({ vertices, poses }, axis) {
  const [a, b, c, offset] = poses[frame].slice(4 * axis);
  return vertices.map(([x, y, z]) => a * x + b * y + c * z + offset);
}

function showTime(time) {
  if (duration === 0) return;
  frame = Math.round(Math.min(Math.max(time / duration, 0), 1) * (times.length - 1));
  const [x, y, z] = [0, 1, 2].map((axis) => moving.map((index) => coordinate(bodies[index], axis)));
  if (moving.length) Plotly.restyle("view", { x, y, z }, moving);
  const cursor = { "shapes[0].x0": times[frame], "shapes[0].x1": times[frame] };
  for (const id of charts) Plotly.relayout(id, cursor);
  element("time").value = frame;
  element("clock").textContent = `${times[frame].toFixed(2)} s`;
}

function seek(time) {
  pause();
  showTime(time);
}

function pause() {
  if (playback === null) return;
  cancelAnimationFrame(playback);
  playback = null;
  element("play").textContent = "Play";
}

function play() {
  const began = performance.now() / 1000 - (frame === times.length - 1 ? 0 : times[frame]);
  const step = () => {
    const time = performance.now() / 1000 - began;
    playback = requestAnimationFrame(step);
    // Plotly would put the camera back to where the drag began.
    if (!dragging) showTime(time);
    if (time >= duration) pause();
  };
  element("play").textContent = "Pause";
  step();
}

// Marks the chosen pair, and lets the reader see through the other objects.
function paint() {
  const { link, object } = document.querySelector("#hazards .chosen")?.dataset ?? {};
  const marked = bodies.map(({ name }) => name === link || name === object);
  const faint = element("see-through").checked ? seeThrough : 1;
  const color = indices.map((index) => (marked[index] ? highlight : colours[index]));
  const opacity = bodies.map(({ poses }, index) => {
    if (poses) return 1;
    return marked[index] ? Math.min(4 * faint, 1) : faint;
  });
  if (indices.length) Plotly.restyle("view", { color, opacity }, indices);
}

function chooseHazard(row) {
  const chosen = !row.classList.contains("chosen");
  for (const other of hazards) other.classList.toggle("chosen", chosen && other === row);
  paint();
  if (chosen) seek(Number(row.dataset.time));
}

function listen() {
  for (const row of hazards) {
    row.addEventListener("click", () => chooseHazard(row));
    row.addEventListener("keydown", ({ key }) => key === "Enter" && chooseHazard(row));
  }
  for (const id of charts) element(id).on("plotly_click", ({ points }) => seek(points[0].x));
  element("view").addEventListener("pointerdown", () => (dragging = true));
  window.addEventListener("pointerup", () => (dragging = false));
  element("play")?.addEventListener("click", () => (playback === null ? play() : pause()));
  element("time")?.addEventListener("input", ({ target }) => seek(times[target.value]));
  element("derivative")?.addEventListener("change", ({ target }) => {
    Plotly.update("joints", { y: figures.joints.curves[target.selectedIndex] }, { "yaxis.autorange": true });
  });
  element("see-through").addEventListener("change", paint);
}

async function start() {
  for (const [id, { data, layout }] of Object.entries(figures)) {
    await Plotly.newPlot(id, data, layout, {
      responsive: true,
      displaylogo: false,
      displayModeBar: id === "view" && "hover",
    });
  }
  listen();
  hazards[0]?.classList.add("chosen");
  paint();
  showTime(Number(hazards[0]?.dataset.time ?? 0));
  document.body.classList.add("ready");
}

start();
