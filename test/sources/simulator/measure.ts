import { mean, rootMeanSquare } from '../../../src/geometry/statistics.ts';

export const brightness = (image) => mean([...image.data]);

export const residuals = (a, b) => Array.from(a.data, (value: number, i) => value - b.data[i]);

/** The root mean square of the difference between two images, in grey levels. */
export const difference = (a, b) => rootMeanSquare(residuals(a, b));
