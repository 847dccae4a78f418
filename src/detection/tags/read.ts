import type { GreyImage } from '../../imaging/image.ts';
import type { Family, ReadOptions, Sighting } from './tag.ts';

/** The tags of some families in one image, from top to bottom. Each reader is loaded on its first use. */
export async function readTags(
  image: GreyImage,
  families: readonly Family[],
  options: ReadOptions,
): Promise<Sighting[]> {
  const april = families.filter((family) => family !== 'qr');
  const sightings = [
    ...(april.length > 0 ? (await import('./april.ts')).readAprilTags(image, april, options) : []),
    ...(families.includes('qr') ? await (await import('./qr.ts')).readQrCodes(image, options) : []),
  ];
  return sightings.sort((a, b) => a.corners[0][1] - b.corners[0][1]);
}
