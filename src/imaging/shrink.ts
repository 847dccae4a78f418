import { createGrey, type GreyImage } from './image.ts';

/** Each pixel becomes the mean of `factor` by `factor`, as `downscaleCamera` expects. Factor 1 returns the image. */
export function shrink(image: GreyImage, factor: number): GreyImage {
  if (factor === 1) return image;
  const { width, height, data } = image;
  const small = createGrey(Math.ceil(width / factor), Math.ceil(height / factor));
  const sums = new Uint32Array(small.width * factor);
  for (let y = 0; y < small.height; y++) {
    sums.fill(0);
    for (let row = y * factor; row < (y + 1) * factor; row++) {
      const start = Math.min(row, height - 1) * width;
      for (let x = 0; x < width; x++) sums[x] += data[start + x];
    }
    sums.fill(sums[width - 1], width);
    for (let x = 0; x < small.width; x++) {
      let sum = 0;
      for (let column = x * factor; column < (x + 1) * factor; column++) sum += sums[column];
      small.data[y * small.width + x] = sum / (factor * factor) + 0.5;
    }
  }
  return small;
}
