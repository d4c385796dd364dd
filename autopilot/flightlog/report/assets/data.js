// Unpack the flights, and pick the points that are worth drawing.

const BUCKETS_PER_PLOT = 400;

function unpack(base64, Kind = Float32Array) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Kind(bytes.buffer);
}

function unpackFlight(packed, index) {
  const time = unpack(packed.time, Float64Array);
  const column = (base64) => {
    const values = unpack(base64);
    return values.length === 1 ? new Float32Array(time.length).fill(values[0]) : values;
  };
  return {
    ...packed,
    index,
    time,
    curves: packed.curves.map((curve) => ({ ...curve, columns: curve.columns.map(column) })),
    attitude: unpack(packed.attitude),
    desired: packed.desired && unpack(packed.desired),
  };
}

/** The last row at or before a time, or else the first row. */
function rowAt(time, seconds) {
  let [low, high] = [0, time.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (time[middle] <= seconds) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** The points within a span of time. Of too many, each bucket keeps its least and greatest. */
function visiblePoints(time, values, [from, to]) {
  const first = rowAt(time, from);
  const end = Math.min(rowAt(time, to) + 2, time.length);
  const size = Math.ceil((end - first) / BUCKETS_PER_PLOT);
  const rows = [];
  for (let start = first; start < end; start += size) {
    let [least, greatest] = [start, start];
    for (let row = start + 1; row < Math.min(start + size, end); row++) {
      if (values[row] < values[least] || Number.isNaN(values[least])) least = row;
      if (values[row] > values[greatest] || Number.isNaN(values[greatest])) greatest = row;
    }
    rows.push(Math.min(least, greatest));
    if (least !== greatest) rows.push(Math.max(least, greatest));
  }
  if (rows.at(-1) !== end - 1) rows.push(end - 1);
  return { x: rows.map((row) => time[row]), y: rows.map((row) => values[row]) };
}
