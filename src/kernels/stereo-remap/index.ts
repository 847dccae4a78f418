// Bilinear resampling for `src/stereo/rectifier.ts`, which describes the map. Both functions read and write up to one
// vector past the last pixel.

/** Mixes the four corners in 16-bit lanes. The shares count 1/128. */
function mix(topLeft: v128, topRight: v128, bottomLeft: v128, bottomRight: v128, fractions: v128): v128 {
  const across = v128.and(fractions, i16x8.splat(0xff));
  const top = i16x8.add(i16x8.shl(topLeft, 7), i16x8.mul(across, i16x8.sub(topRight, topLeft)));
  const bottom = i16x8.add(i16x8.shl(bottomLeft, 7), i16x8.mul(across, i16x8.sub(bottomRight, bottomLeft)));
  // In units of 2⁻¹⁵ a whole pixel fits only as -1.
  const up = i16x8.neg(i16x8.sub(fractions, across));
  const mixed = i16x8.add(top, i16x8.q15mulr_sat_s(i16x8.sub(top, bottom), up));
  const rounded = i16x8.shr_u(i16x8.add(mixed, i16x8.splat(64)), 7);
  return i8x16.narrow_i16x8_u(rounded, rounded);
}

/** Each of eight corners with the pixel to its right. */
function gatherPairs(raw: usize, corners: usize): v128 {
  let pairs = v128.load32_zero(raw + load<u32>(corners));
  pairs = v128.load16_lane(raw + load<u32>(corners, 4), pairs, 1);
  pairs = v128.load16_lane(raw + load<u32>(corners, 8), pairs, 2);
  pairs = v128.load16_lane(raw + load<u32>(corners, 12), pairs, 3);
  pairs = v128.load16_lane(raw + load<u32>(corners, 16), pairs, 4);
  pairs = v128.load16_lane(raw + load<u32>(corners, 20), pairs, 5);
  pairs = v128.load16_lane(raw + load<u32>(corners, 24), pairs, 6);
  return v128.load16_lane(raw + load<u32>(corners, 28), pairs, 7);
}

export function remapGrey(raw: usize, width: i32, corners: usize, fractions: usize, out: usize, pixels: i32): void {
  const lowByte = i16x8.splat(0xff);
  let pixel = 0;
  do {
    const top = inline.always(gatherPairs(raw, corners + 4 * pixel));
    const bottom = inline.always(gatherPairs(raw + width, corners + 4 * pixel));
    const shares = v128.load(fractions + 2 * pixel);
    const grey = inline.always(
      mix(v128.and(top, lowByte), i16x8.shr_u(top, 8), v128.and(bottom, lowByte), i16x8.shr_u(bottom, 8), shares),
    );
    v128.store64_lane(out + pixel, grey, 0);
    pixel += 8;
  } while (pixel < pixels);
}

/** One pixel at a time, with its channels in the first three lanes. */
export function remapColour(raw: usize, width: i32, corners: usize, fractions: usize, out: usize, pixels: i32): void {
  let pixel = 0;
  do {
    const top = raw + 3 * load<u32>(corners + 4 * pixel);
    const bottom = top + 3 * width;
    const shares = v128.load16_splat(fractions + 2 * pixel);
    const colour = inline.always(
      mix(v128.load8x8_u(top), v128.load8x8_u(top, 3), v128.load8x8_u(bottom), v128.load8x8_u(bottom, 3), shares),
    );
    v128.store32_lane(out + 3 * pixel, colour, 0);
    pixel++;
  } while (pixel < pixels);
}
