import { createRandom, type Random } from '../../../geometry/random.ts';

/** Texels along a tile's side. Tiles wrap around. */
export const TILE_SIDE = 512;
/** The coarsest of a tile's levels, which is a single texel. */
const TOP_LEVEL = Math.log2(TILE_SIDE);
/** A tile's standard deviation, in the whole numbers that it stores. */
export const TILE_DEVIATION = 40;

/** A texture with a mean of 0, followed by copies of half, a quarter, … its side. */
export type Tile = Int8Array;

const LEVEL_START = new Int32Array(TOP_LEVEL + 2);
for (let level = 0; level <= TOP_LEVEL; level++)
  LEVEL_START[level + 1] = LEVEL_START[level] + (TILE_SIDE >> level) ** 2;

/** Places in a tile are whole numbers of this many to a texel of level 0. Overflow is harmless: it wraps as the tile does. */
export const TEXEL = 256;

/** Bilinear interpolation in one level. */
export function sampleTile(tile: Tile, level: number, u: number, v: number): number {
  const shift = TOP_LEVEL - level;
  const mask = (1 << shift) - 1;
  const start = LEVEL_START[level];
  const x = ((u >> level) - TEXEL / 2) | 0;
  const y = ((v >> level) - TEXEL / 2) | 0;
  const upper = start + (((y >> 8) & mask) << shift);
  const lower = start + ((((y >> 8) + 1) & mask) << shift);
  const left = (x >> 8) & mask;
  const right = (left + 1) & mask;
  const top = (tile[upper + left] << 8) + Math.imul(x & 255, tile[upper + right] - tile[upper + left]);
  const bottom = (tile[lower + left] << 8) + Math.imul(x & 255, tile[lower + right] - tile[lower + left]);
  return ((top << 8) + Math.imul(y & 255, bottom - top)) * (1 / (TEXEL * TEXEL));
}

/** Filters a square canvas with four taps in both directions, and keeps every `step`th row and column. */
function filter(source: Float32Array, [a, b, c, d]: readonly number[], step: number): Float32Array {
  const side = Math.sqrt(source.length) | 0;
  const result = new Float32Array(source.length / step ** 2);
  const line = new Float32Array(side + 3);
  for (let y = 0, out = 0; y < side; y += step) {
    const [first, second, third, fourth] = [-1, 0, 1, 2].map((shift) => ((y + shift) & (side - 1)) * side);
    for (let x = 0; x < side; x++) {
      line[x + 1] = a * source[first + x] + b * source[second + x] + c * source[third + x] + d * source[fourth + x];
    }
    line[0] = line[side];
    line.copyWithin(side + 1, 1, 3);
    for (let x = 0; x < side; x += step)
      result[out++] = a * line[x] + b * line[x + 1] + c * line[x + 2] + d * line[x + 3];
  }
  return result;
}

const soften = (source: Float32Array): Float32Array => filter(source, [1 / 4, 2 / 4, 1 / 4, 0], 1);
const halve = (source: Float32Array): Float32Array => filter(source, [1 / 8, 3 / 8, 3 / 8, 1 / 8], 2);

/** Estimated from every `stride`th texel; a prime, so that they spread over all columns. */
function meanAndDeviation(canvas: Float32Array, stride = 13): [number, number] {
  const some = new Float32Array(canvas.length / stride).map((_, i) => canvas[i * stride]);
  const mean = some.reduce((sum, value) => sum + value, 0) / some.length;
  return [mean, Math.sqrt(some.reduce((sum, value) => sum + (value - mean) ** 2, 0) / some.length)];
}

function store(values: Float32Array, mean: number, scale: number, level: Int8Array): void {
  // Shifted to be positive, where truncation rounds.
  for (let i = 0; i < values.length; i++)
    level[i] = Math.max(0, Math.min(255, ((values[i] - mean) * scale + 128.5) | 0)) - 128;
}

function toTile(canvas: Float32Array): Tile {
  const [mean, deviation] = meanAndDeviation(canvas);
  const tile = new Int8Array(LEVEL_START[TOP_LEVEL + 1]);
  for (let level = 0, values = canvas; level < TOP_LEVEL; level++, values = halve(values)) {
    store(values, mean, TILE_DEVIATION / deviation, tile.subarray(LEVEL_START[level]));
  }
  return tile;
}

/** The strength of each octave of the grain against the next finer one. */
const COARSER_OCTAVE = 0.65;

/** Six octaves of noise. */
function paintGrain(random: Random): Float32Array {
  let canvas: Float32Array = new Float32Array(8 * 8);
  for (let side = 16; side <= TILE_SIDE; side *= 2) {
    const finer = new Float32Array(side * side);
    for (let y = 0; y < side; y++) {
      for (let x = 0; x < side; x++)
        finer[y * side + x] = COARSER_OCTAVE * canvas[(y >> 1) * (side >> 1) + (x >> 1)] + random.uniform();
    }
    canvas = soften(finer);
  }
  return canvas;
}

/** The "dead leaves" model of natural images: rectangles, of which each size covers about the same area. */
function paintPatches(random: Random): Float32Array {
  const canvas = new Float32Array(TILE_SIDE ** 2).fill(0.5);
  const wrap = TILE_SIDE - 1;
  for (let size = 128; size >= 4; size /= 2) {
    for (let count = 0.4 * (TILE_SIDE / size) ** 2; count > 0; count--) {
      const [left, top, shade] = [random.index(TILE_SIDE), random.index(TILE_SIDE), random.uniform()];
      const [right, bottom] = [left + size / 2 + random.index(size), top + size / 2 + random.index(size)];
      for (let y = top; y < bottom; y++) {
        for (let x = left; x < right; x++) canvas[(y & wrap) * TILE_SIDE + (x & wrap)] = shade;
      }
    }
  }
  return soften(canvas);
}

let grain: Tile | undefined;

/** One tile serves every grainy surface, each at its own offset and angle. */
export function grainTile(): Tile {
  grain ??= toTile(paintGrain(createRandom(1)));
  return grain;
}

/** A tile for each seed, so that no two places in a room look alike. */
export const patchesTile = (seed: number): Tile => toTile(paintPatches(createRandom(seed)));

/** Round dots at random, from 0 between them to about 100 on them. Has level 0 only. */
export function dotsTile(): Tile {
  const random = createRandom(2);
  const canvas = new Float32Array(TILE_SIDE ** 2);
  for (let dot = 0; dot < canvas.length / 16; dot++) canvas[random.index(canvas.length)] = 600;
  return new Int8Array(soften(soften(canvas)).map((value) => Math.min(value, 127)));
}
