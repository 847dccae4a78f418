// The AprilTag code tables (APRIL Robotics Laboratory, University of Michigan) come from the `apriltag` package.
import { createRequire } from 'node:module';
import { AprilTagFamily } from 'apriltag';
import type { AprilFamily, Pattern } from './tag.ts';

export interface CodeTable {
  readonly name: AprilFamily;
  /** Cells along the black square. */
  readonly side: number;
  readonly patterns: readonly Pattern[];
  /** Two words for each tag, as `packCells` makes them. */
  readonly words: Int32Array;
}

const tables = new Map<AprilFamily, CodeTable>();

/** Up to 64 cells as the bits of two words. */
function packCells(cells: Uint8Array): Int32Array {
  const words = new Int32Array(2);
  for (let cell = 0; cell < cells.length; cell++) words[cell >> 5] |= cells[cell] << (cell & 31);
  return words;
}

export function codeTable(name: AprilFamily): CodeTable {
  const known = tables.get(name);
  if (known) return known;
  const definition = createRequire(import.meta.url)(`apriltag/families/${name}.json`);
  const [family, side] = [new AprilTagFamily(definition), definition.size - 2];
  const patterns = Array.from({ length: definition.codes.length }, (_, id): Pattern => {
    const withoutMargin = family
      .render(id)
      .slice(1, -1)
      .flatMap((row) => row.slice(1, -1));
    return { side, cells: Uint8Array.from(withoutMargin, (pixel) => Number(pixel === 'b')) };
  });
  const table = {
    name,
    side,
    patterns,
    words: Int32Array.from(patterns.flatMap(({ cells }) => [...packCells(cells)])),
  };
  tables.set(name, table);
  return table;
}

function countBits(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

export interface Match {
  readonly id: number;
  readonly wrongCells: number;
  /** The corner of the sampled square that is the tag's upper left one. */
  readonly firstCorner: number;
}

/** The tag that differs least from the sampled cells, in any of the four orientations. */
export function nearestCode({ side, words }: CodeTable, sampled: Uint8Array): Match {
  let best: Match = { id: 0, wrongCells: Number.POSITIVE_INFINITY, firstCorner: 0 };
  let cells = sampled;
  for (let firstCorner = 0; firstCorner < 4; firstCorner++) {
    const [low, high] = packCells(cells);
    for (let id = 0; 2 * id < words.length; id++) {
      const wrongCells = countBits(low ^ words[2 * id]) + countBits(high ^ words[2 * id + 1]);
      if (wrongCells < best.wrongCells) best = { id, wrongCells, firstCorner };
    }
    cells = cells.map((_, at, before) => before[(at % side) * side + side - 1 - Math.floor(at / side)]);
  }
  return best;
}
