// The plots. Each has an element, and gives its Plotly figure for a span of time.

const AXES = ["Roll", "Pitch", "Yaw"];
const MARGIN = { l: 66, r: 8, t: 48, b: 26 };
const COLUMN_GAP = 0.05;
const LONGEST_NAME = 20;
const SPECTRUM_TICKS_HZ = [0.03, 0.1, 0.3, 1, 3, 10];
// Colours are for the first flight, then the second.
const STYLES = {
  main: { colours: ["#1f6fc4", "#e07000"], width: 1.7 },
  target: { colours: ["#1c2530", "#8a4500"], width: 1.2, dash: "4px,3px" },
  integral: { colours: ["#1a9850", "#b8a000"], width: 1.2 },
  derivative: { colours: ["#8e44ad", "#d6336c"], width: 1.2 },
  feedforward: { colours: ["#1c2530", "#8a4500"], width: 1.2, dash: "2px,2px" },
  disturbance: { colours: ["#c2410c", "#6b7280"], width: 1.2 },
  band: { colours: ["#d6303026", "#e0700026"], isShading: true },
  idle: { colours: ["#5d6b7a26", "#e0700026"], isShading: true },
  // The reasons for a back-off.
  delay: { colours: ["#8e44ad26", "#e0700026"], isShading: true },
  little_torque: { colours: ["#1a985026", "#e0700026"], isShading: true },
  slow_actuators: { colours: ["#b8a00033", "#e0700026"], isShading: true },
  oscillation: { colours: ["#d6303026", "#e0700026"], isShading: true },
};
for (const name of ["main", "integral", "derivative"]) {
  STYLES[`${name} dashed`] = { ...STYLES[name], dash: "6px,3px" };
}

/** Plotly reads tags in its texts. */
function plain(text) {
  return text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function legendName(name, flight, flights) {
  if (flights.length === 1) return name;
  const cut = flight.name.length > LONGEST_NAME;
  return `${name} (${plain(cut ? `…${flight.name.slice(-LONGEST_NAME)}` : flight.name)})`;
}

function axisSuffix(column) {
  return column ? column + 1 : "";
}

function columnDomain(column, count) {
  const width = (1 - COLUMN_GAP * (count - 1)) / count;
  const left = column * (width + COLUMN_GAP);
  return [left, Math.min(left + width, 1)];
}

function layoutOf(columns, xaxis, yaxis) {
  const grid = { gridcolor: "#5d6b7a22", zerolinecolor: "#c9d1db" };
  const layout = {
    margin: MARGIN,
    font: { family: "system-ui, sans-serif", size: 11, color: "#5d6b7a" },
    // The shading's subplots lie over the navball's, and must not hide them.
    plot_bgcolor: "rgba(0,0,0,0)",
    showlegend: true,
    legend: { orientation: "h", x: 1, xanchor: "right", y: 1.1, yanchor: "bottom" },
    // Keeps curves that were switched off in the legend off through a zoom.
    uirevision: true,
    hovermode: "x",
    hoverlabel: { namelength: -1 },
    yaxis: { ...grid, fixedrange: true, hoverformat: ".4~g", ...yaxis },
    yaxis4: { overlaying: "y", range: [0, 1], visible: false, fixedrange: true },
    annotations: [],
  };
  for (let column = 0; column < columns; column++) {
    const domain = columnDomain(column, columns);
    layout[`xaxis${axisSuffix(column)}`] = {
      ...grid,
      zeroline: false,
      domain,
      anchor: "y",
      nticks: 18 / columns,
      tickangle: 0,
      ...structuredClone(xaxis),
    };
    if (columns === 1) continue;
    layout.annotations.push({
      text: AXES[column],
      showarrow: false,
      font: { size: 12, color: "#1c2530" },
      xref: "paper",
      x: domain[0],
      xanchor: "left",
      yref: "paper",
      y: 1,
      yanchor: "bottom",
    });
  }
  return layout;
}

function timeAxis(span) {
  return { range: span, ticksuffix: " s", hoverformat: ".2f", uirevision: String(span) };
}

function traceOf(points, name, styleName, flight, column) {
  const { colours, width, dash, isShading } = STYLES[styleName];
  const color = colours[flight.index];
  const look = isShading
    ? {
        yaxis: "y4",
        fill: "tozeroy",
        fillcolor: color,
        line: { width: 0, shape: "hv" },
        hoverinfo: "skip",
      }
    : { line: { color, width, dash } };
  return {
    ...points,
    ...look,
    name,
    mode: "lines",
    xaxis: `x${axisSuffix(column)}`,
    legendgroup: `${flight.index} ${name}`,
    // Plotly leaves an empty curve out of the legend, and a free roll has no target. Pitch does.
    showlegend: column === 1,
  };
}

/** The plot of the curves with this key, or null if no flight has any. */
function curvePlot(key, { title, unit, included, note, is_navball: isNavball }, flights) {
  const shown = flights.flatMap((flight) =>
    flight.curves.filter((curve) => curve.plot === key).map((curve) => ({ flight, curve })),
  );
  if (shown.every(({ curve }) => STYLES[curve.style].isShading)) return null;
  const columns = shown[0].curve.columns.length;
  const largestStep = isNavball ? NAVBALL_LARGEST_STEP : Infinity;
  const sharedScale = (span) => ({
    data: shown.flatMap(({ flight, curve }) =>
      curve.columns.map((values, column) =>
        traceOf(
          visiblePoints(flight.time, values, span, largestStep),
          legendName(curve.name, flight, flights),
          curve.style,
          flight,
          column,
        ),
      ),
    ),
    layout: layoutOf(columns, timeAxis(span), {
      title: { text: unit },
      autorangeoptions: { include: included.length ? included : undefined },
    }),
  });
  const figure = (span) => {
    const drawn = sharedScale(span);
    if (isNavball) readAsNavball(drawn);
    return drawn;
  };
  return { key, title, note, columns, figure, followsTime: true };
}

function spectrumPlot(flights) {
  const data = flights
    .filter((flight) => flight.spectrum)
    .flatMap((flight) =>
      flight.spectrum.columns.map((amplitudes, column) =>
        traceOf(
          { x: unpack(flight.spectrum.hz), y: unpack(amplitudes) },
          legendName("amplitude", flight, flights),
          "main",
          flight,
          column,
        ),
      ),
    );
  if (!data.length) return null;
  const ticktext = SPECTRUM_TICKS_HZ.map((hz) => `${hz} Hz`);
  const layout = layoutOf(
    AXES.length,
    { type: "log", tickvals: SPECTRUM_TICKS_HZ, ticktext, hoverformat: ".2f", matches: "x" },
    { type: "log", title: { text: "°/s" }, exponentformat: "power", dtick: 1 },
  );
  delete layout.xaxis.matches;
  const note = "Of the whole flight. A narrow peak is a wobble.";
  return { key: "spectrum", title: "Rate spectrum", note, figure: () => ({ data, layout }) };
}

function eventPlot(flights) {
  if (flights.every((flight) => !flight.marks.length)) return null;
  const data = flights.map((flight) => ({
    name: legendName("events", flight, flights),
    x: flight.marks.map(([seconds]) => seconds),
    y: flight.marks.map(([, kind]) => plain(kind)),
    text: flight.marks.map(([, , text]) => plain(text)),
    mode: "markers",
    cliponaxis: false,
    hoverinfo: "x+text",
    marker: {
      color: STYLES.main.colours[flight.index],
      size: 11 - 4 * flight.index,
      symbol: "diamond",
    },
  }));
  const kinds = { type: "category", dtick: 1, ticklabelstandoff: 8 };
  const figure = (span) => ({
    data,
    layout: { ...layoutOf(1, timeAxis(span), kinds), hovermode: "closest" },
  });
  return { key: "events", title: "Events", note: "", columns: 1, figure, followsTime: true };
}

function plotsOf(specs, flights) {
  const plots = Object.entries(specs).map(([key, spec]) => curvePlot(key, spec, flights));
  plots.splice(-1, 0, spectrumPlot(flights));
  return [...plots, eventPlot(flights)].filter(Boolean);
}
