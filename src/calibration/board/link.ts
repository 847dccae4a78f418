// Joins saddles into lattices. Each link is judged alone, by the edge between its ends, so that no lens bends the
// board too much.
import type { Vec2 } from '../../geometry/vector.ts';
import { type FloatImage, sample } from '../../imaging/image.ts';
import { Lattice } from './lattice.ts';
import { Neighbours } from './neighbours.ts';
import type { Saddle } from './saddles.ts';

/** The saddle at the other end of an edge, and which of its own edges leads back. */
interface Link {
  readonly to: number;
  readonly back: number;
}
type Links = (Link | undefined)[][];

const MIN_ALIGNMENT = Math.cos(0.35);
const MIN_LENGTH = 4;
/** How many of the nearest saddles in an edge's direction are tried. A ChArUco marker has saddles of its own. */
const MAX_TRIES = 6;
/** How far beside an edge its colours are read, as a share of its length: inside a marker's white margin. */
const SIDE_OFFSET = 0.06;
const STEPS: Vec2[] = [
  [1, 0],
  [0, 1],
  [-1, 0],
  [0, -1],
];

/** Whether one side is dark and the other light all the way. `darkSide` is 1 for clockwise. */
function edgeRuns(image: FloatImage, from: Saddle, to: Saddle, darkSide: number): boolean {
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const offset = darkSide * Math.max(SIDE_OFFSET, 1.5 / Math.hypot(dx, dy));
  const needed = 0.3 * Math.max(from.contrast, to.contrast);
  return [0.25, 0.375, 0.5, 0.625, 0.75].every((share) => {
    const [x, y] = [from.x + share * dx, from.y + share * dy];
    return sample(image, x + offset * dy, y - offset * dx) - sample(image, x - offset * dy, y + offset * dx) > needed;
  });
}

function followEdge(
  image: FloatImage,
  saddles: readonly Saddle[],
  neighbours: Neighbours,
  from: Saddle,
  edge: number,
): Link | undefined {
  const [ux, uy] = from.edges[edge];
  // Colours swap from one corner to the next, so an even edge arrives at an odd one.
  const arriving = 1 - (edge % 2);
  const tries: (Link & { length: number })[] = [];
  const reach = (): number => (tries.length === MAX_TRIES ? tries[MAX_TRIES - 1].length : Infinity);
  neighbours.search({ apex: from, axis: [ux, uy], minCosine: MIN_ALIGNMENT, reach }, (to) => {
    const other = saddles[to];
    const dx = other.x - from.x;
    const dy = other.y - from.y;
    const along = dx * ux + dy * uy;
    if (along < MIN_LENGTH || along > reach()) return;
    const length = Math.sqrt(dx * dx + dy * dy);
    const facing = dx * other.edges[arriving][0] + dy * other.edges[arriving][1];
    if (Math.min(along, Math.abs(facing)) < MIN_ALIGNMENT * length) return;
    tries.push({ to, back: facing < 0 ? arriving : arriving + 2, length });
    tries.sort((a, b) => a.length - b.length).splice(MAX_TRIES);
  });
  return tries.find(({ to }) => edgeRuns(image, from, saddles[to], edge % 2 === 0 ? 1 : -1));
}

/** Keeps the links that border a closed square, which chance seldom makes. */
function linksOfSquares(links: Links): Links {
  const kept: Links = links.map(() => []);
  for (let start = 0; start < links.length; start++) {
    for (let first = 0; first < 4; first++) {
      const sides: [from: number, edge: number, link: Link][] = [];
      let [at, edge] = [start, first];
      for (let link = links[at][edge]; link && sides.length < 4; link = links[at][edge]) {
        sides.push([at, edge, link]);
        [at, edge] = [link.to, (link.back + 3) % 4];
      }
      if (sides.length < 4 || at !== start || edge !== first) continue;
      for (const [from, leaving, link] of sides) {
        kept[from][leaving] = link;
        kept[link.to][link.back] = { to: from, back: leaving };
      }
    }
  }
  return kept;
}

/** Numbers all that hangs together with `seed`, breadth first. */
function spread(saddles: readonly Saddle[], links: Links, seed: number, taken: Set<number>): Lattice {
  const lattice = new Lattice();
  // `turn` takes a saddle's own edge numbers to the lattice's directions.
  const queue = [{ index: seed, column: 0, row: 0, turn: 0 }];
  for (const { index, column, row, turn } of queue) {
    if (taken.has(index) || lattice.at(column, row)) continue;
    taken.add(index);
    lattice.add({ column, row, pixel: [saddles[index].x, saddles[index].y] });
    links[index].forEach((link, edge) => {
      if (!link) return;
      const heading = (edge + turn) % 4;
      const [across, down] = STEPS[heading];
      queue.push({ index: link.to, column: column + across, row: row + down, turn: (heading + 6 - link.back) % 4 });
    });
  }
  return lattice;
}

/** Every lattice of more than one square, the largest first. */
export function linkSaddles(image: FloatImage, saddles: readonly Saddle[]): Lattice[] {
  const neighbours = new Neighbours(saddles, image);
  const links = linksOfSquares(
    saddles.map((from) => from.edges.map((_, n) => followEdge(image, saddles, neighbours, from, n))),
  );
  const taken = new Set<number>();
  return saddles
    .map((_, seed) => spread(saddles, links, seed, taken))
    .filter(({ points }) => points.length > 4)
    .sort((a, b) => b.points.length - a.points.length);
}
