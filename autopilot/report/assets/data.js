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

/** The points within a span of time. The line breaks at a missing value and at a jump. */
function visiblePoints(time, values, [from, to], largestStep = Infinity) {
  const first = rowAt(time, from);
  const end = Math.min(rowAt(time, to) + 2, time.length);
  const size = Math.ceil((end - first) / BUCKETS_PER_PLOT);
  const points = { x: [], y: [] };
  for (let start = first, stop; start < end; start = stop) {
    stop = start + 1;
    if (Number.isNaN(values[start])) continue;
    while (stop < end && Math.abs(values[stop] - values[stop - 1]) <= largestStep) stop++;
    if (points.x.length) {
      points.x.push(time[start]);
      points.y.push(null);
    }
    for (const row of thinned(values, start, stop, size)) {
      points.x.push(time[row]);
      points.y.push(values[row]);
    }
  }
  return points;
}

/** The first and last of some rows, and those with the least and greatest value of each bucket. */
function thinned(values, first, end, size) {
  const rows = new Set([first]);
  for (let start = first; start < end; start += size) {
    let [least, greatest] = [start, start];
    for (let row = start + 1; row < Math.min(start + size, end); row++) {
      if (values[row] < values[least]) least = row;
      if (values[row] > values[greatest]) greatest = row;
    }
    rows.add(Math.min(least, greatest)).add(Math.max(least, greatest));
  }
  return rows.add(end - 1);
}
