// One message of the live view's WebSocket, decoded.
import type { Camera, EndedJob } from './types.ts';

export interface DepthMap {
  camera: Camera;
  /** Pixels of this map per unit of `disparity` and of `error`. */
  disparity_step: number;
  error_step: number;
  /** The map holds every so many pixels of the matcher's. */
  stride: number;
  /** 0 is invalid. */
  disparity: Uint16Array;
  confidence: Uint8Array;
  error: Uint8Array;
}

export interface Header {
  id: number;
  sequence: number;
  fault?: string;
  yielding?: boolean;
  /** The size is the source's, in which regions and corners are given; the JPEG may be smaller. */
  image?: { width: number; height: number; timestamp: number; lit: boolean; camera?: Camera };
  depth?: Omit<DepthMap, 'disparity' | 'confidence' | 'error'>;
  job?: EndedJob;
  parts: { name: string; length: number }[];
}

export interface Picture extends Omit<Header, 'depth'> {
  left?: ImageBitmap;
  right?: ImageBitmap;
  depth?: DepthMap;
}

export interface Message {
  header: Header;
  parts: Record<string, ArrayBuffer | undefined>;
}

export function splitMessage(bytes: ArrayBuffer): Message {
  let at = 4 + new DataView(bytes).getUint32(0, true);
  const header: Header = JSON.parse(new TextDecoder().decode(bytes.slice(4, at)));
  const parts: Message['parts'] = {};
  for (const { name, length } of header.parts) {
    parts[name] = bytes.slice(at, at + length);
    at += length;
  }
  return { header, parts };
}

export function depthOf({ header: { depth }, parts: { depth: bytes } }: Message): DepthMap | undefined {
  if (!depth || !bytes) return undefined;
  const count = depth.camera.width * depth.camera.height;
  return {
    ...depth,
    disparity: new Uint16Array(bytes, 0, count),
    confidence: new Uint8Array(bytes, 2 * count, count),
    error: new Uint8Array(bytes, 3 * count, count),
  };
}

export const decodeImage = (bytes: BlobPart): Promise<ImageBitmap> => createImageBitmap(new Blob([bytes]));

export async function decodePicture(message: Message): Promise<Picture> {
  const [left, right] = await Promise.all(
    [message.parts.left, message.parts.right].map((jpeg) => jpeg && decodeImage(jpeg)),
  );
  return { ...message.header, left, right, depth: depthOf(message) };
}
