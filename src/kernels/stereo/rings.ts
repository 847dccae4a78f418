/** A ring is a list of eight i32: the offsets from a pixel to its neighbours at one distance, along and across. */
export const RING_BYTES = 32;

export function writeRing(ring: usize, radius: i32, stride: i32): void {
  const down = radius * stride;
  v128.store(ring, i32x4(-down - radius, -down, -down + radius, -radius));
  v128.store(ring, i32x4(radius, down - radius, down, down + radius), 16);
}
