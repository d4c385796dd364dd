// Ties the plots, the tables and the 3D view to one span of time and one moment within it.

const PLOT_CONFIG = {
  displayModeBar: false,
  responsive: true,
  showTips: false,
  showAxisRangeEntryBoxes: false,
};
const SHORTEST_SPAN_S = 0.02;
const CATCH_UP_MS = 20;

const byId = (id) => document.getElementById(id);
const report = JSON.parse(byId("data").textContent);
const flights = report.flights.map(unpackFlight);
const plots = plotsOf(report.plots, flights);
const timePlots = plots.filter((plot) => plot.followsTime);
const view = new VesselView(byId("vessel"), flights);
const slider = byId("time");
const end = Math.max(SHORTEST_SPAN_S, ...flights.map((flight) => flight.time.at(-1)));
let span = [0, end];
let stalePlots = [];
let catchUpTimer = null;
let nextFrame = null;

function append(parent, tag, properties) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function addToPage(plot) {
  const heading = append(byId("plots"), "h3", { textContent: plot.title });
  append(heading, "span", { className: "note", textContent: plot.note });
  const frame = append(byId("plots"), "div", { className: "frame" });
  plot.element = append(frame, "div", { className: "plot", id: plot.key });
  plot.cursors = Array.from({ length: plot.columns ?? 0 }, () =>
    append(frame, "div", { className: "cursor" }),
  );
}

function draw(plot) {
  return Plotly.react(plot.element, { ...plot.figure(span), config: PLOT_CONFIG });
}

function listen({ element }) {
  element.on("plotly_click", ({ points }) => showMoment(points[0].x));
  element.on("plotly_doubleclick", () => zoom(0, end));
  element.on("plotly_relayout", (changes) => {
    const axis = Object.keys(changes)
      .find((key) => /^xaxis\d?\.range/.test(key))
      ?.split(".")[0];
    if (axis) zoom(...element.layout[axis].range);
  });
}

function zoom(from, to) {
  from = Math.max(0, Math.min(from, end - SHORTEST_SPAN_S));
  span = [from, Math.min(end, Math.max(to, from + SHORTEST_SPAN_S))];
  showSpan();
  stalePlots = timePlots.filter((plot) => !isOnScreen(plot));
  timePlots.filter(isOnScreen).forEach(draw);
  catchUp();
}

function isOnScreen({ element }) {
  const { top, bottom } = element.getBoundingClientRect();
  return bottom > 0 && top < innerHeight;
}

/** Plots out of sight catch up one at a time, so that the page keeps answering. */
function catchUp() {
  clearTimeout(catchUpTimer);
  if (!stalePlots.length) return;
  catchUpTimer = setTimeout(() => {
    draw(stalePlots.shift());
    catchUp();
  }, CATCH_UP_MS);
}

function showSpan() {
  [slider.min, slider.max] = span;
  byId("span").textContent = `Showing ${span[0].toFixed(1)} to ${span[1].toFixed(1)} s`;
  showMoment(slider.valueAsNumber);
}

function showMoment(seconds) {
  slider.value = seconds;
  byId("clock").textContent = `${slider.valueAsNumber.toFixed(2)} s`;
  view.show(slider.valueAsNumber);
  const share = (slider.valueAsNumber - span[0]) / (span[1] - span[0]);
  for (const { cursors } of timePlots) {
    cursors.forEach(({ style }, column) => {
      const [left, right] = columnDomain(column, cursors.length);
      style.left = `calc(${MARGIN.l}px + (100% - ${MARGIN.l + MARGIN.r}px) * ${left + share * (right - left)})`;
      [style.top, style.bottom] = [`${MARGIN.t}px`, `${MARGIN.b}px`];
    });
  }
}

function play() {
  if (slider.valueAsNumber >= span[1] - SHORTEST_SPAN_S) showMoment(span[0]);
  byId("play").textContent = "Pause";
  let before = performance.now();
  nextFrame = requestAnimationFrame(function step(now) {
    const seconds = slider.valueAsNumber + Math.max(0, now - before) / 1000;
    before = now;
    showMoment(seconds);
    if (seconds < span[1]) nextFrame = requestAnimationFrame(step);
    else pause();
  });
}

function pause() {
  cancelAnimationFrame(nextFrame);
  nextFrame = null;
  byId("play").textContent = "Play";
}

async function start() {
  plots.forEach(addToPage);
  await Promise.all(plots.map(draw));
  showSpan();
  timePlots.forEach(listen);
  slider.addEventListener("input", () => showMoment(slider.valueAsNumber));
  byId("play").addEventListener("click", () => (nextFrame === null ? play() : pause()));
  byId("whole").addEventListener("click", () => zoom(0, end));
  for (const row of document.querySelectorAll("tr[data-from]")) {
    row.addEventListener("click", () => zoom(Number(row.dataset.from), Number(row.dataset.to)));
    row.addEventListener("keydown", ({ key }) => key === "Enter" && row.click());
  }
  document.body.classList.add("ready");
}

start();
