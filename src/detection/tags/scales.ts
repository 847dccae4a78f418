import { createGrey, type GreyImage, sample } from '../../imaging/image.ts';
import type { Quad } from './tag.ts';

export function negative(image: GreyImage): GreyImage {
  return { ...image, data: image.data.map((grey) => 255 - grey) };
}

/** `zoom` is a whole number, or one over a whole number. */
export function zoomed(image: GreyImage, zoom: number): GreyImage {
  if (zoom === 1) return image;
  const result = createGrey(Math.floor(image.width * zoom), Math.floor(image.height * zoom));
  const block = Math.round(1 / zoom);
  for (let y = 0; y < result.height; y++) {
    for (let x = 0; x < result.width; x++) {
      const grey =
        zoom > 1 ? sample(image, (x + 0.5) / zoom - 0.5, (y + 0.5) / zoom - 0.5) : blockMean(image, x, y, block);
      result.data[y * result.width + x] = grey + 0.5;
    }
  }
  return result;
}

function blockMean({ width, data }: GreyImage, column: number, row: number, block: number): number {
  let sum = 0;
  for (let y = row * block; y < (row + 1) * block; y++) {
    for (let x = column * block; x < (column + 1) * block; x++) sum += data[y * width + x];
  }
  return sum / (block * block);
}

export const unzoomed = (quad: Quad, zoom: number): Quad =>
  quad.map(([x, y]) => [(x + 0.5) / zoom - 0.5, (y + 0.5) / zoom - 0.5]);

/** An image is enlarged only while the result stays below this many pixels, which bounds time and memory. */
const MAX_ENLARGED_PIXELS = 4_000_000;
const MIN_SIDE = 100;

/** Of the wanted zooms, those that are worth trying on this image. */
export function usableZooms({ width, height }: GreyImage, wanted: readonly number[], shrink: number): number[] {
  return wanted
    .map((zoom) => zoom / shrink)
    .filter((zoom) => (zoom > 1 ? width * height * zoom * zoom <= MAX_ENLARGED_PIXELS : true))
    .filter((zoom) => zoom >= 1 / shrink || Math.min(width, height) * zoom >= MIN_SIDE);
}
