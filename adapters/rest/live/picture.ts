import { toSeconds } from '../../../src/clock.ts';
import type { Gateway } from '../../../src/gateway/gateway.ts';
import { encodeImage } from '../../../src/imaging/image-file.ts';
import { type LiveRequest, packMessage } from './messages.ts';
import type { Picture } from './work.ts';

type Tasks = typeof import('./tasks.ts');

/** The message for a picture. JPEG is coded on libuv's threads and depth in the `images` lane, never on this one. */
export async function encodePicture(
  { clock, workers }: Gateway,
  { id, view, width }: LiveRequest,
  { sequence, frame, depth, job, yielding }: Picture,
): Promise<Buffer> {
  const header = { id, sequence, job, yielding };
  if (!frame) return packMessage(header);
  const views = frame.colour ?? frame;
  const [left, right, packed] = await Promise.all([
    encodeImage(views.left, 'jpeg', width),
    view === 'pair' ? encodeImage(views.right, 'jpeg', width) : undefined,
    depth && workers.lane('images').module<Tasks>('adapters/rest/live/tasks.ts').packDepth(depth, width),
  ]);
  const image = {
    width: frame.left.width,
    height: frame.left.height,
    timestamp: toSeconds(clock.toWall(frame.time)),
    lit: frame.lit,
    camera: frame.camera,
  };
  return packMessage(
    { ...header, image, depth: packed?.header },
    { left, ...(right && { right }), ...(packed && { depth: packed.bytes }) },
  );
}
