import { createGrey, type GreyImage, sample } from '../../imaging/image.ts';
import { shrink } from '../../imaging/shrink.ts';
import type { Quad } from './tag.ts';

export function negative(image: GreyImage): GreyImage {
  return { ...image, data: image.data.map((grey) => 255 - grey) };
}

/** `zoom` is a whole number, or one over a whole number. */
export function zoomed(image: GreyImage, zoom: number): GreyImage {
  if (zoom === 1) return image;
  if (zoom < 1) return shrink(image, Math.round(1 / zoom));
  const result = createGrey(image.width * zoom, image.height * zoom);
  for (let y = 0; y < result.height; y++) {
    for (let x = 0; x < result.width; x++)
      result.data[y * result.width + x] = sample(image, (x + 0.5) / zoom - 0.5, (y + 0.5) / zoom - 0.5) + 0.5;
  }
  return result;
}

export const unzoomed = (quad: Quad, zoom: number): Quad =>
  quad.map(([x, y]) => [(x + 0.5) / zoom - 0.5, (y + 0.5) / zoom - 0.5]);

/** An image is enlarged only while the result stays below this many pixels, which bounds time and memory. */
const MAX_ENLARGED_PIXELS = 4_000_000;
const MIN_SHRUNK_SIDE = 100;

/** Of the wanted zooms, those that are worth trying on this image. One that is to be shrunk is never enlarged. */
export function usableZooms({ width, height }: GreyImage, wanted: readonly number[], shrinkBy: number): number[] {
  function isUsable(zoom: number): boolean {
    if (zoom > 1) return shrinkBy === 1 && width * height * zoom * zoom <= MAX_ENLARGED_PIXELS;
    return zoom === 1 || (Math.min(width, height) * zoom) / shrinkBy >= MIN_SHRUNK_SIDE;
  }
  return wanted.filter(isUsable).map((zoom) => zoom / shrinkBy);
}
