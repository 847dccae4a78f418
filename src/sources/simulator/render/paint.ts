import { createRandom } from '../../../geometry/random.ts';
import type { Bitmap, Finish, TextureFinish } from '../scene.ts';
import { grainTile, patchesTile, sampleTile, TILE_DEVIATION, TILE_SIDE, type Tile, TOP_LEVEL } from './tiles.ts';

/**
 * Each pixel is first the scene under a Gaussian of this many pixels: wide enough that an edge's place does not depend
 * on its phase against the pixel grid. The rest of the lens blur is added to the finished image.
 */
export const PIXEL_SIGMA = 0.45;

export const PAPER_ALBEDO = 0.85;
const INK_ALBEDO = 0.07;

/** A finish, ready to be looked up. */
export interface Paint {
  /** The albedo at (u, v) metres from a face's centre, seen by a pixel over which they change by `du` and `dv`. */
  albedo(u: number, v: number, du: number, dv: number): number;
}

class PlainPaint implements Paint {
  constructor(private readonly value: number) {}

  albedo(): number {
    return this.value;
  }
}

/** Keeps texel coordinates positive on faces of up to a million texels. */
const TEXEL_OFFSET = 2 ** 20;

class TexturePaint implements Paint {
  private readonly tile: Tile;
  /** Cosine and sine over the texel size, two offsets, texels per metre, mean albedo, albedo per tile unit. */
  private readonly terms: Float64Array;

  constructor({ kind, albedo, contrast, texel, seed }: TextureFinish) {
    const random = createRandom(seed);
    // Never along the image rows of an upright camera, where the repeats would be false matches.
    const angle = random.uniform(0.2, 0.6) + random.index(8) * (Math.PI / 4);
    const offset = (): number => TEXEL_OFFSET + random.uniform(0, TILE_SIDE);
    this.tile = kind === 'grain' ? grainTile() : patchesTile(seed);
    const turn = [Math.cos(angle) / texel, Math.sin(angle) / texel];
    this.terms = Float64Array.of(...turn, offset(), offset(), 1 / texel, albedo, (albedo * contrast) / TILE_DEVIATION);
  }

  /** Blends the two levels whose texels are nearest to the pixel in size. */
  albedo(u: number, v: number, du: number, dv: number): number {
    const { tile, terms } = this;
    const x = terms[0] * u - terms[1] * v + terms[2];
    const y = terms[1] * u + terms[0] * v + terms[3];
    const footprint = Math.max(du, dv) * terms[4];
    if (footprint <= 1) return terms[5] + terms[6] * sampleTile(tile, 0, x, y);
    if (!(footprint < 1 << TOP_LEVEL)) return terms[5];
    const level = 31 - Math.clz32(footprint);
    const fine = sampleTile(tile, level, x, y);
    const coarse = sampleTile(tile, level + 1, x, y);
    return terms[5] + terms[6] * (fine + (footprint / (1 << level) - 1) * (coarse - fine));
  }
}

/** Standard deviations beyond which the Gaussian counts as 0. */
const REACH = 3;

/** The share of a Gaussian below `z` deviations, within 0.003: the integral of a quadratic B-spline of deviation 1. */
export function shareBelow(z: number): number {
  const size = Math.abs(z);
  const tail = size >= REACH ? 0 : size > 1 ? (REACH - size) ** 3 / 48 : 0.5 - (size * (9 - size * size)) / 24;
  return z < 0 ? tail : 1 - tail;
}

class PrintPaint implements Paint {
  private readonly ink: Uint8Array;
  private readonly columns: number;
  private readonly rows: number;

  constructor(
    bitmap: Bitmap,
    private readonly cell: number,
  ) {
    this.ink = Uint8Array.from(bitmap.join(''), (character) => (character === '#' ? 1 : 0));
    this.columns = bitmap[0].length;
    this.rows = bitmap.length;
  }

  /** Integrates the pixel's Gaussian over the black cells, so edges lie where they belong with no sampling error. */
  albedo(u: number, v: number, du: number, dv: number): number {
    const { ink, columns, rows, cell } = this;
    const x = u / cell + columns / 2;
    const y = v / cell + rows / 2;
    const sigmaX = (PIXEL_SIGMA * du) / cell;
    const sigmaY = (PIXEL_SIGMA * dv) / cell;
    const [right, bottom] = [Math.min(columns, x + REACH * sigmaX), Math.min(rows, y + REACH * sigmaY)];
    let inked = 0;
    for (let row = Math.max(0, Math.floor(y - REACH * sigmaY)); row < bottom; row++) {
      const height = shareBelow((row + 1 - y) / sigmaY) - shareBelow((row - y) / sigmaY);
      for (let column = Math.max(0, Math.floor(x - REACH * sigmaX)); column < right; column++) {
        if (ink[row * columns + column] === 0) continue;
        inked += height * (shareBelow((column + 1 - x) / sigmaX) - shareBelow((column - x) / sigmaX));
      }
    }
    return PAPER_ALBEDO + inked * (INK_ALBEDO - PAPER_ALBEDO);
  }
}

function createPaint(finish: Finish): Paint {
  if (finish.kind === 'plain') return new PlainPaint(finish.albedo);
  return finish.kind === 'print' ? new PrintPaint(finish.bitmap, finish.cell) : new TexturePaint(finish);
}

const paints = new WeakMap<Finish, Paint>();

export function paintOf(finish: Finish): Paint {
  const paint = paints.get(finish) ?? createPaint(finish);
  paints.set(finish, paint);
  return paint;
}
