// Runs in the `images` lane.
import { zipSync } from 'fflate';
import type { Image, Pair } from '../../../src/imaging/image.ts';
import { encodeImage } from '../../../src/imaging/image-file.ts';
import type { DepthMap } from '../../../src/stereo/types.ts';
import { pfm, ply, png } from './image-tasks.ts';

export async function zipSnapshot({ left, right }: Pair<Image>, map: DepthMap, facts: object): Promise<Uint8Array> {
  const files = {
    'snapshot.json': Buffer.from(`${JSON.stringify(facts, null, 2)}\n`),
    'left.png': await encodeImage(left, 'png'),
    'right.png': await encodeImage(right, 'png'),
    'disparity.png': await png(map, 'disparity'),
    'confidence.png': await png(map, 'confidence'),
    'error.png': await png(map, 'error'),
    'depth.pfm': pfm(map, 'depth'),
    'cloud.ply': ply(map, left),
  };
  // Stored, not deflated: measured floats hardly shrink.
  return zipSync(files, { level: 0 });
}
