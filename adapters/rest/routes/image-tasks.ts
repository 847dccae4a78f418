// Runs in the `images` lane: turns depth maps into files.
import type { Image } from '../../../src/imaging/image.ts';
import { encodeImage, encodePng16 } from '../../../src/imaging/image-file.ts';
import { encodePfm } from '../../../src/imaging/pfm.ts';
import { colouriseDisparity, depthImage, encodePly } from '../../../src/stereo/products.ts';
import { type DepthMap, ERROR_STEP } from '../../../src/stereo/types.ts';

const DISPARITY_STEP = 1 / 16;

/** The rc_visard's encodings: 0 is invalid, so a valid value is at least 1. */
export function png(map: DepthMap, name: 'disparity' | 'confidence' | 'error' | 'preview'): Promise<Uint8Array> {
  const { width, height } = map;
  if (name === 'preview') return encodeImage(colouriseDisparity(map), 'png');
  if (name !== 'disparity') return encodeImage({ width, height, channels: 1, data: map[name] }, 'png');
  const data = Uint16Array.from(map.disparity, (each) =>
    Number.isNaN(each) ? 0 : Math.max(1, Math.round(each / DISPARITY_STEP)),
  );
  return encodePng16({ width, height, data });
}

export function pfm(map: DepthMap, name: 'disparity' | 'confidence' | 'error' | 'depth'): Uint8Array {
  if (name === 'depth') return encodePfm(depthImage(map));
  const step = { disparity: 1, confidence: 1 / 255, error: ERROR_STEP }[name];
  return encodePfm({ width: map.width, height: map.height, data: Float32Array.from(map[name], (each) => each * step) });
}

export function ply(map: DepthMap, left: Image): Uint8Array {
  return encodePly(map, left);
}
