import type { Vec3 } from '../../src/geometry/vector.ts';

export interface PlottedPath {
  readonly name: string;
  readonly colour: string;
  /** Metres; z is up. */
  readonly points: readonly Vec3[];
  /** Unconnected dots, not a line. */
  readonly dotted?: boolean;
}

const PANEL = 420;
const MARGIN = 30;
const TOP = 70;
/** Metres. A camera at rest is not magnified until its noise looks like a journey. */
const MIN_SPAN = 0.05;
const VIEWS = [
  { title: 'From above', across: 0, up: 1 },
  { title: 'From the side', across: 0, up: 2 },
];

/** The largest of 1, 2 and 5 times a power of ten that does not exceed `length`. */
function roundLength(length: number): number {
  const power = 10 ** Math.floor(Math.log10(length));
  return Number((([5, 2].find((digit) => digit * power <= length) ?? 1) * power).toPrecision(1));
}

function range(paths: readonly PlottedPath[], axis: number): { middle: number; span: number } {
  const values = paths.flatMap(({ points }) => points.map((point) => point[axis]));
  const [low, high] = [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
  return { middle: (low + high) / 2, span: high - low };
}

/** Two views at one scale. The first point of the last line is marked as the start. Texts must be plain words. */
export function plotPaths(caption: string, paths: readonly PlottedPath[]): string {
  const ranges = [0, 1, 2].map((axis) => range(paths, axis));
  const span = 1.15 * Math.max(MIN_SPAN, ...ranges.map((each) => each.span));
  const zoom = PANEL / span;
  const ruler = roundLength(span / 4);
  const panels = VIEWS.map(({ title, across, up }, n) => {
    const place = (point: Vec3): string =>
      `${(PANEL / 2 + zoom * (point[across] - ranges[across].middle)).toFixed(1)} ${(PANEL / 2 - zoom * (point[up] - ranges[up].middle)).toFixed(1)}`;
    const draw = ({ colour, points, dotted }: PlottedPath): string =>
      dotted
        ? `<path stroke="${colour}" stroke-width="5" d="${points.map((point) => `M${place(point)}h0`).join('')}"/>`
        : `<path stroke="${colour}" stroke-width="1.5" d="M${points.map(place).join('L')}"/>`;
    const start = paths.findLast(({ dotted }) => !dotted)?.points[0] ?? [0, 0, 0];
    return `<g transform="translate(${MARGIN + n * (PANEL + MARGIN)} ${TOP})">
<text y="-8">${title}</text><rect width="${PANEL}" height="${PANEL}" fill="none" stroke="#ccc"/>
<g fill="none" stroke-linecap="round" stroke-linejoin="round">${paths.map(draw).join('')}</g>
<g transform="translate(${place(start)})"><circle r="4"/><text x="7" y="-6">start</text></g>
<path stroke="#000" d="M10 ${PANEL - 10}h${(zoom * ruler).toFixed(1)}"/><text x="10" y="${PANEL - 16}">${ruler} m</text>
</g>`;
  });
  const legend = paths.map(({ name, colour }) => `<tspan fill="${colour}" dx="12">■ ${name}</tspan>`).join('');
  const [width, height] = [2 * PANEL + 3 * MARGIN, TOP + PANEL + MARGIN];
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="13">
<rect width="${width}" height="${height}" fill="#fff"/>
<text x="${MARGIN}" y="28">${caption}${legend}</text>
${panels.join('\n')}
</svg>
`;
}
