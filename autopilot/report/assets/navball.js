// Makes a plot of roll, pitch and heading read as the navball does.

const NAVBALL_TITLES = ["Roll", "Pitch", "Heading"];
// A larger step is the edge of the circle or a pass over the vertical, and not a turn.
const NAVBALL_LARGEST_STEP = 90;
const NAVBALL_LEAST_SPAN = 1;
const NAVBALL_TICK_STEPS = [0.2, 0.5, 1, 2, 5, 10, 15, 30, 45, 90];
const NAVBALL_MOST_TICKS = 6;

/** A heading from 0 up to 360, or another angle from over -180 up to 180. */
function asOnNavball(degrees, column) {
  const rounded = Number(degrees.toFixed(2));
  const turns = column === 2 ? Math.floor(rounded / 360) : Math.ceil((rounded - 180) / 360);
  return `${Number((rounded - 360 * turns).toFixed(2))}°`;
}

/** Give each column a scale of its own, and the navball's numbers on its ticks and in its hover. */
function readAsNavball({ data, layout }) {
  const shared = layout.yaxis;
  NAVBALL_TITLES.forEach((title, column) => {
    const suffix = axisSuffix(column);
    const lines = data.filter((trace) => trace.xaxis === `x${suffix}` && !trace.fill);
    for (const line of lines) {
      line.yaxis = `y${suffix}`;
      line.text = line.y.map((degrees) => (degrees === null ? "" : asOnNavball(degrees, column)));
      line.hovertemplate = "%{text}";
    }
    const values = lines.flatMap((line) => line.y).filter((degrees) => degrees !== null);
    layout[`yaxis${suffix}`] = {
      ...shared,
      ...navballScale(values, column),
      title: column ? undefined : shared.title,
      anchor: `x${suffix}`,
      zeroline: false,
    };
    layout[`xaxis${suffix}`].anchor = `y${suffix}`;
    layout.annotations[column].text = title;
  });
}

function navballScale(values, column) {
  if (!values.length) return { tickvals: [] };
  const least = values.reduce((a, b) => Math.min(a, b));
  const greatest = values.reduce((a, b) => Math.max(a, b));
  const margin = Math.max(0.06 * (greatest - least), (NAVBALL_LEAST_SPAN - greatest + least) / 2);
  const [low, high] = [least - margin, greatest + margin];
  const step = NAVBALL_TICK_STEPS.find((each) => high - low <= each * NAVBALL_MOST_TICKS) ?? 180;
  const tickvals = [];
  for (let n = Math.ceil(low / step); n * step <= high; n++) tickvals.push(n * step);
  const ticktext = tickvals.map((degrees) => asOnNavball(degrees, column));
  return { range: [low, high], tickvals, ticktext };
}
