/** Pixels around every plane that repeat its edge, so that a patch may hang over it and rows may be read in fours. */
export const BORDER: i32 = 16;

/** A grey image in 32-bit floats. */
export class Plane {
  /** Bytes from one row to the next. */
  stride: i32;
  origin: usize;

  constructor(
    public width: i32,
    public height: i32,
  ) {
    const stride = (width + 2 * BORDER) * 4;
    this.stride = stride;
    this.origin = heap.alloc(stride * (height + 2 * BORDER)) + BORDER * (stride + 4);
  }

  at(x: i32, y: i32): usize {
    return this.origin + y * this.stride + x * 4;
  }

  /** Whether a point lies at least `margin` pixels inside. False for NaN. */
  holds(x: f32, y: f32, margin: f32): bool {
    return x >= margin && y >= margin && x <= f32(this.width - 1) - margin && y <= f32(this.height - 1) - margin;
  }

  fillBorder(): void {
    for (let y = 0; y < this.height; y++) {
      const first = v128.load32_splat(this.at(0, y));
      const last = v128.load32_splat(this.at(this.width - 1, y));
      for (let x = 0; x < BORDER; x += 4) {
        v128.store(this.at(x - BORDER, y), first);
        v128.store(this.at(this.width + x, y), last);
      }
    }
    for (let y = 1; y <= BORDER; y++) {
      memory.copy(this.at(-BORDER, -y), this.at(-BORDER, 0), this.stride);
      memory.copy(this.at(-BORDER, this.height - 1 + y), this.at(-BORDER, this.height - 1), this.stride);
    }
  }
}

export function sumLanes(lanes: v128): f32 {
  const pairs = f32x4.add(lanes, v128.shuffle<f32>(lanes, lanes, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

export function mix(from: v128, to: v128, share: v128): v128 {
  return f32x4.add(from, f32x4.mul(share, f32x4.sub(to, from)));
}

export function readBytes(bytes: usize, into: Plane): void {
  for (let y = 0; y < into.height; y++) {
    const row = into.at(0, y);
    for (let x = 0; x < into.width; x += 4) {
      const words = i16x8.extend_low_i8x16_u(v128.load32_zero(bytes + y * into.width + x));
      v128.store(row + x * 4, f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(words)));
    }
  }
  into.fillBorder();
}

function weighThree(before: v128, middle: v128, after: v128): v128 {
  return f32x4.add(f32x4.add(before, after), f32x4.add(middle, middle));
}

function weighRow(at: usize): v128 {
  return weighThree(v128.load(at - 4), v128.load(at), v128.load(at + 4));
}

/** The 3x3 binomial filter. */
export function blur(from: Plane, into: Plane): void {
  const stride = from.stride;
  for (let y = 0; y < from.height; y++) {
    const source = from.at(0, y);
    const target = into.at(0, y);
    for (let x = 0; x < from.width * 4; x += 16) {
      const sum = weighThree(weighRow(source + x - stride), weighRow(source + x), weighRow(source + x + stride));
      v128.store(target + x, f32x4.mul(sum, f32x4.splat(1.0 / 16)));
    }
  }
  into.fillBorder();
}

/** Each pixel becomes the mean of two by two. */
export function halve(from: Plane, into: Plane): void {
  for (let y = 0; y < into.height; y++) {
    for (let x = 0; x < into.width; x += 4) {
      const at = from.at(2 * x, 2 * y);
      const near = f32x4.add(v128.load(at), v128.load(at + from.stride));
      const far = f32x4.add(v128.load(at, 16), v128.load(at + from.stride, 16));
      const sum = f32x4.add(v128.shuffle<f32>(near, far, 0, 2, 4, 6), v128.shuffle<f32>(near, far, 1, 3, 5, 7));
      v128.store(into.at(x, y), f32x4.mul(sum, f32x4.splat(0.25)));
    }
  }
  into.fillBorder();
}
