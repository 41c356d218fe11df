import { el } from './dom.js';

const height = 200;
const margin = { left: 44, right: 8, top: 12, bottom: 24 };

/** A step of 1, 2 or 5 times a power of ten, that cuts the span into about four. */
function stepFor(span) {
  const power = 10 ** Math.floor(Math.log10(span / 4));
  return [1, 2, 5, 10].map(factor => factor * power).find(step => span / step <= 5);
}

const ticks = (from, to, step) => Array.from({ length: Math.floor((to - from) / step + 1e-6) + 1 }, (_, index) => from + index * step);

/** A round's figures rest on few lines, so the trend is the mean of neighbouring points. */
function trend(points) {
  const reach = Math.floor(points.length / 25);
  return points.map(([x], index) => {
    const near = points.slice(Math.max(0, index - reach), index + reach + 1);
    return [x, near.reduce((sum, [, y]) => sum + y, 0) / near.length];
  });
}

/** Each series is { tone, points: [[round, value]] }. `most` caps the vertical axis. */
export function chart({ label, series, width, rounds, format, most = Infinity }) {
  const values = series.flatMap(line => line.points.map(([, y]) => y));
  const high = Math.max(...values);
  const low = Math.max(0, Math.min(...values, high - 0.05));
  const step = stepFor(Math.max(high - low, 0.05));
  const bottom = Math.floor(low / step) * step;
  const top = Math.min(most, Math.max(bottom + step, Math.ceil(high / step) * step));
  const x = round => (margin.left + (width - margin.left - margin.right) * round / rounds).toFixed(1);
  const y = value => (margin.top + (height - margin.top - margin.bottom) * (top - value) / (top - bottom)).toFixed(1);

  // The first point is doubled, so that a lone one shows as a dot.
  const line = (classes, points) => points.length > 0 && el(`polyline.${classes}`, { points: [points[0], ...points].map(([round, value]) => `${x(round)},${y(value)}`).join(' ') });
  return el('svg.chart', { viewBox: `0 0 ${width} ${height}`, role: 'img', 'aria-label': label },
    ticks(bottom, top, step).map(value => [
      el('line', { x1: margin.left, x2: width - margin.right, y1: y(value), y2: y(value) }),
      el('text', { x: margin.left - 8, y: y(value), dy: 4, 'text-anchor': 'end' }, format(value))]),
    ticks(0, rounds, Math.max(1, stepFor(rounds))).map(round => el('text', { x: x(round), y: height - 4, 'text-anchor': 'middle' }, round)),
    series.map(({ tone, points }) => [line(`${tone}.faint`, points), line(tone, trend(points))]));
}
