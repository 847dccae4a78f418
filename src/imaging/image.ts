/** Rows from the top, with no padding. */
export interface Raster<Data> {
  readonly width: number;
  readonly height: number;
  readonly data: Data;
}

/** 8 bits per channel: grey, or interleaved red, green and blue. */
export interface Image extends Raster<Uint8Array> {
  readonly channels: 1 | 3;
}

export interface GreyImage extends Image {
  readonly channels: 1;
}

export type FloatImage = Raster<Float32Array>;

export interface Pair<T> {
  readonly left: T;
  readonly right: T;
}

export function createGrey(width: number, height: number): GreyImage {
  return { width, height, channels: 1, data: new Uint8Array(width * height) };
}

/** ITU-R BT.601 luma. A grey image is returned as it is. */
export function toGrey(image: Image): GreyImage {
  if (image.channels === 1) return image as GreyImage;
  const grey = createGrey(image.width, image.height);
  const { data } = image;
  for (let i = 0, at = 0; at < data.length; i++, at += 3) {
    grey.data[i] = (4899 * data[at] + 9617 * data[at + 1] + 1868 * data[at + 2] + 8192) >> 14;
  }
  return grey;
}

/** Bilinear interpolation in a one-channel raster; beyond the border, the border's value. */
export function sample({ width, height, data }: Raster<ArrayLike<number>>, x: number, y: number): number {
  const u = Math.min(Math.max(x, 0), width - 1);
  const v = Math.min(Math.max(y, 0), height - 1);
  const column = Math.min(u | 0, width - 2);
  const row = Math.min(v | 0, height - 2);
  const at = row * width + column;
  const top = data[at] + (u - column) * (data[at + 1] - data[at]);
  const bottom = data[at + width] + (u - column) * (data[at + width + 1] - data[at + width]);
  return top + (v - row) * (bottom - top);
}
