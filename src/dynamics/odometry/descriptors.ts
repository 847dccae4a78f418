// Binary descriptors in the manner of ORB (Rublee et al. 2011), with a seeded pattern instead of a learnt one.
import { createRandom } from '../../geometry/random.ts';
import type { Vec2 } from '../../geometry/vector.ts';
import { type FloatImage, sample } from '../../imaging/image.ts';

/** A descriptor's 256 bits are kept as words of 16. */
export const WORDS = 16;
/** Pixels of the half-size image that a descriptor reaches. */
const RADIUS = 11;
/** Pixels of the full image that a described point must keep from the edge. */
export const DESCRIPTOR_MARGIN = 2 * (RADIUS + 1);
const SPOTS = 96;
/** Bits. Unrelated descriptors differ in about 128. */
const MAX_DISTANCE = 64;
/** The best match must be this much closer than the second. */
const MAX_RATIO = 0.85;

export interface Described {
  /** `WORDS` for each point. */
  readonly words: Uint16Array;
  /** The direction from each point towards its brighter side, in radians. */
  readonly angles: Float32Array;
}

// Stored maps depend on this pattern: changing it needs a new map version.
const random = createRandom(256);
/** A sunflower's arrangement, which covers the disc evenly. */
const spots = Array.from({ length: SPOTS }, (_, n): Vec2 => {
  const [radius, angle] = [RADIUS * Math.sqrt((n + 0.5) / SPOTS), n * Math.PI * (3 - Math.sqrt(5))];
  return [radius * Math.cos(angle), radius * Math.sin(angle)];
});
const pairs = Array.from({ length: 16 * WORDS }, (): Vec2 => {
  const first = random.index(SPOTS);
  return [first, (first + 1 + random.index(SPOTS - 1)) % SPOTS];
});

function orientation(image: FloatImage, x: number, y: number): number {
  const centre = sample(image, x, y);
  let [right, down] = [0, 0];
  for (const spot of spots) {
    const value = sample(image, x + spot[0], y + spot[1]) - centre;
    right += spot[0] * value;
    down += spot[1] * value;
  }
  return Math.atan2(down, right);
}

/** `pixels` refer to the full image. */
export function describe(halfImage: FloatImage, pixels: readonly Vec2[]): Described {
  const [words, angles] = [new Uint16Array(WORDS * pixels.length), new Float32Array(pixels.length)];
  const values = new Float32Array(SPOTS);
  for (const [n, pixel] of pixels.entries()) {
    const [x, y] = [(pixel[0] - 0.5) / 2, (pixel[1] - 0.5) / 2];
    angles[n] = orientation(halfImage, x, y);
    const [cosine, sine] = [Math.cos(angles[n]), Math.sin(angles[n])];
    for (let i = 0; i < SPOTS; i++) {
      const spot = spots[i];
      values[i] = sample(halfImage, x + cosine * spot[0] - sine * spot[1], y + sine * spot[0] + cosine * spot[1]);
    }
    for (let bit = 0; bit < pairs.length; bit++) {
      if (values[pairs[bit][0]] < values[pairs[bit][1]]) words[WORDS * n + (bit >> 4)] |= 1 << (bit & 15);
    }
  }
  return { words, angles };
}

const BITS_SET = new Uint8Array(1 << 16);
for (let word = 1; word < BITS_SET.length; word++) BITS_SET[word] = BITS_SET[word >> 1] + (word & 1);

/** Pairs of indices: each known descriptor with the seen one that is clearly the nearest. */
export function matchDescriptors(known: Uint16Array, seen: Uint16Array): [known: number, seen: number][] {
  const matches: [number, number][] = [];
  for (let i = 0; i < known.length; i += WORDS) {
    let [nearest, best, second] = [0, 16 * WORDS, 16 * WORDS];
    for (let j = 0; j < seen.length; j += WORDS) {
      let bits = 0;
      for (let k = 0; k < WORDS; k++) bits += BITS_SET[known[i + k] ^ seen[j + k]];
      if (bits < second) second = Math.max(bits, best);
      if (bits < best) [nearest, best] = [j, bits];
    }
    if (best <= MAX_DISTANCE && best < MAX_RATIO * second) matches.push([i / WORDS, nearest / WORDS]);
  }
  return matches;
}

/**
 * Returns a quick measure of how much a place resembles the view: the share of its words that the view has too, in the
 * same position. Each position acts as a hash of the descriptor, so no vocabulary has to be trained or downloaded.
 */
export function resemblanceTo(seen: Uint16Array): (known: Uint16Array) => number {
  const present = new Uint16Array(1 << 16);
  for (let i = 0; i < seen.length; i++) present[seen[i]] |= 1 << (i % WORDS);
  return (known) => {
    let shared = 0;
    for (let i = 0; i < known.length; i++) shared += (present[known[i]] >> (i % WORDS)) & 1;
    return shared / known.length;
  };
}
