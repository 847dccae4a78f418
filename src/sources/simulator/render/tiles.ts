import { createRandom, type Random } from '../../../geometry/random.ts';

/** Texels along a tile's side. Tiles wrap around. */
export const TILE_SIDE = 512;
/** The coarsest of a tile's levels, which is a single texel. */
export const TOP_LEVEL = Math.log2(TILE_SIDE);
/** A tile's standard deviation, in the whole numbers that it stores. */
export const TILE_DEVIATION = 40;

/** A texture with a mean of 0, followed by copies of half, a quarter, … its side. */
export type Tile = Int8Array;

const LEVEL_START = new Int32Array(TOP_LEVEL + 2);
for (let level = 0; level <= TOP_LEVEL; level++)
  LEVEL_START[level + 1] = LEVEL_START[level] + (TILE_SIDE >> level) ** 2;

/** Bilinear interpolation in one level. `u` and `v` are in texels of level 0, and positive. */
export function sampleTile(tile: Tile, level: number, u: number, v: number): number {
  const shift = TOP_LEVEL - level;
  const mask = (1 << shift) - 1;
  const scale = (mask + 1) * (1 / TILE_SIDE);
  const x = u * scale - 0.5;
  const y = v * scale - 0.5;
  const column = x | 0;
  const row = y | 0;
  const upper = LEVEL_START[level] + ((row & mask) << shift);
  const lower = LEVEL_START[level] + (((row + 1) & mask) << shift);
  const left = column & mask;
  const right = (column + 1) & mask;
  const top = tile[upper + left] + (x - column) * (tile[upper + right] - tile[upper + left]);
  const bottom = tile[lower + left] + (x - column) * (tile[lower + right] - tile[lower + left]);
  return top + (y - row) * (bottom - top);
}

/** Filters the rows, keeps every `step`th column and transposes, so that two calls filter both ways. */
function filterRows(source: Float32Array, width: number, taps: readonly number[], step: number): Float32Array {
  const height = source.length / width;
  const result = new Float32Array(source.length / step);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width / step; x++) {
      let sum = 0;
      for (let tap = 0; tap < taps.length; tap++)
        sum += taps[tap] * source[y * width + ((x * step + tap - 1) & (width - 1))];
      result[x * height + y] = sum;
    }
  }
  return result;
}

function filter(source: Float32Array, taps: readonly number[], step: number): Float32Array {
  const side = Math.sqrt(source.length);
  return filterRows(filterRows(source, side, taps, step), side, taps, step);
}

const soften = (source: Float32Array): Float32Array => filter(source, [1 / 4, 2 / 4, 1 / 4], 1);
const halve = (source: Float32Array): Float32Array => filter(source, [1 / 8, 3 / 8, 3 / 8, 1 / 8], 2);

function toTile(canvas: Float32Array): Tile {
  let [sum, squares] = [0, 0];
  for (let i = 0; i < canvas.length; i++) {
    sum += canvas[i];
    squares += canvas[i] ** 2;
  }
  const mean = sum / canvas.length;
  const scale = TILE_DEVIATION / Math.sqrt(squares / canvas.length - mean ** 2);
  const tile = new Int8Array(LEVEL_START[TOP_LEVEL + 1]);
  for (let level = 0, values = canvas; level < TOP_LEVEL; level++, values = halve(values)) {
    for (let i = 0; i < values.length; i++) {
      tile[LEVEL_START[level] + i] = Math.max(-127, Math.min(127, Math.round((values[i] - mean) * scale)));
    }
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
