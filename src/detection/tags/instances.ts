import { randomUUID } from 'node:crypto';
import { apply, type Transform } from '../../geometry/transform.ts';
import { distance, type Vec3 } from '../../geometry/vector.ts';
import { cornersOf, type Tag } from './tag.ts';

/** Frames that stand still while the camera moves, by name, as far as they are known for one image. */
export type FixedFrames = Readonly<Record<string, Transform>>;

interface Instance {
  readonly instanceId: string;
  readonly id: string;
  readonly corners: Vec3[];
  readonly frames: FixedFrames;
  readonly unseenRuns: number;
}

export interface Memory {
  /** Metres that any corner may have moved. */
  readonly maxCornerDistance: number;
  readonly forgetAfterRuns: number;
}

/** How far the corners have moved: in a fixed frame that both images know, or else in the camera's. */
function movement(before: Instance, corners: Vec3[], frames: FixedFrames): number {
  const shared = Object.keys(frames).find((name) => name in before.frames);
  const gap = (a: Vec3, b: Vec3): number =>
    shared ? distance(apply(before.frames[shared], a), apply(frames[shared], b)) : distance(a, b);
  return Math.max(...corners.map((corner, index) => gap(before.corners[index], corner)));
}

/** Recognises the very same tag from one detection to the next, by its id and its place. */
export class Instances {
  private known: Instance[] = [];

  /** The instance id of each tag. */
  identify(tags: readonly Tag[], frames: FixedFrames, memory: Memory): string[] {
    const unseen = new Set(this.known);
    const seen = tags.map((tag): Instance => {
      const corners = cornersOf(tag);
      const same = [...unseen].find(
        (each) => each.id === tag.id && movement(each, corners, frames) <= memory.maxCornerDistance,
      );
      if (same) unseen.delete(same);
      return { instanceId: same?.instanceId ?? randomUUID(), id: tag.id, corners, frames, unseenRuns: 0 };
    });
    const older = [...unseen].map((each) => ({ ...each, unseenRuns: each.unseenRuns + 1 }));
    this.known = [...seen, ...older.filter(({ unseenRuns }) => unseenRuns < memory.forgetAfterRuns)];
    return seen.map(({ instanceId }) => instanceId);
  }

  forget(): void {
    this.known = [];
  }
}
