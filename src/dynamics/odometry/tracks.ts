import type { RectifiedCamera } from '../../geometry/camera.ts';
import type { Random } from '../../geometry/random.ts';
import type { Transform } from '../../geometry/transform.ts';
import type { Vec2 } from '../../geometry/vector.ts';
import { type Located, locate, type Match, refinePose } from './locate.ts';
import { expectedShape, project, type Viewpoint, viewpoint } from './projection.ts';
import type { Placement, Shape, Vision } from './vision.ts';
import type { ObservedPoint } from './window.ts';

export interface Landmark extends ObservedPoint {
  /** Every later image is compared with this first sight, so that errors do not add up from image to image. */
  readonly template: Float32Array;
}

/** A landmark in one image. */
export interface Track extends Match, Placement {
  readonly point: Landmark;
  /** Images in which it has moved with the scene. */
  readonly age: number;
  /** False if its template no longer fits, so that it is known from the previous image alone. */
  readonly aligned: boolean;
}

/** Pixels of reprojection error. */
export const INLIER_LIMIT = 1.5;
/** Fewer points than this can agree by chance. */
export const MIN_INLIERS = 12;
/** Of the tracks sought. Where nearly all are lost, the few that agree are as likely false matches. */
const MIN_SURVIVORS = 0.1;
/** Of the trust in all points found. With less, the view shows no one rigid scene. */
const MIN_AGREEMENT = 0.3;
/** With fewer aligned tracks, as under motion blur, the others are used too. */
const ENOUGH_ALIGNED = 40;
/** Pyramid levels at which the search starts, before and after the pose is roughly known. */
const [WIDE_SEARCH, NARROW_SEARCH] = [4, 1];
/** Trust grows with age up to here, so that the scene outvotes an object that has just come into view. */
const FULL_TRUST_AGE = 30;
/** A template stretched or shrunk by more has too little in common with what is seen. */
const MAX_STRETCH = 2;
/** Radians about the optical axis. Following only shifts a patch, and fails beyond this. */
const MAX_FOLLOWED_TURN = 0.3;
/** The wide search is the costly one, and this many tracks are plenty for a first pose. */
const SCOUTS = 80;

export const trustAt = (age: number): number => Math.min(age + 1, FULL_TRUST_AGE);

function product([a, b, c, d]: Shape, [e, f, g, h]: Shape): Shape {
  return [a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h];
}

function inverse([a, b, c, d]: Shape): Shape {
  const determinant = a * d - b * c;
  return [d / determinant, -b / determinant, -c / determinant, a / determinant];
}

const turnOf = ([a, b, c, d]: Shape): number => Math.atan2(c - b, a + d);

/** By the shape's two singular values. */
function isOverstretched([a, b, c, d]: Shape): boolean {
  const [even, uneven] = [Math.hypot(a + d, c - b) / 2, Math.hypot(a - d, c + b) / 2];
  return even + uneven > MAX_STRETCH || even - uneven < 1 / MAX_STRETCH;
}

/** Carries tracks from the reference image into the current one, and finds the pose that explains them. */
export class Tracker {
  constructor(
    private readonly vision: Vision,
    private readonly camera: RectifiedCamera,
    private readonly random: Random,
  ) {}

  /** `tracks` lie in the reference image, which was taken at `before`. */
  advance(tracks: Track[], before: Transform, guess: Transform): Located<Track> | undefined {
    const { camera } = this;
    const every = Math.ceil(tracks.length / SCOUTS);
    const scouts = this.followAll(
      tracks.filter((_, n) => n % every === 0),
      before,
      guess,
      WIDE_SEARCH,
    );
    const rough = locate(camera, scouts, guess, INLIER_LIMIT, this.random);
    if (!rough || rough.inliers.length < MIN_INLIERS / 2) return undefined;
    const found = this.followAll(tracks, before, rough.pose, NARROW_SEARCH);
    const located = refinePose(camera, found, rough.pose, INLIER_LIMIT);
    if (!located || located.inliers.length < Math.max(MIN_INLIERS, MIN_SURVIVORS * tracks.length)) return undefined;
    const trust = (list: Track[]): number => list.reduce((sum, track) => sum + track.trust, 0);
    return trust(located.inliers) >= MIN_AGREEMENT * trust(found) ? located : undefined;
  }

  private followAll(tracks: Track[], before: Transform, guess: Transform, level: number): Track[] {
    const [from, to] = [viewpoint(this.camera, before), viewpoint(this.camera, guess)];
    const found = tracks.flatMap((track) => this.follow(track, from, to, level) ?? []);
    const aligned = found.filter((track) => track.aligned);
    return aligned.length >= ENOUGH_ALIGNED ? aligned : found;
  }

  private follow(track: Track, from: Viewpoint, to: Viewpoint, level: number): Track | undefined {
    const { point } = track;
    const expected = project(to, point)?.pixel;
    if (!expected || !this.vision.holds(expected, 0)) return undefined;
    // The shape measured last is better than the computed one, so only the change is computed.
    const change = product(expectedShape(to, point), inverse(expectedShape(from, point)));
    const shape = product(change, track.shape);
    const alignAt = (pixel?: Vec2): Placement | undefined =>
      pixel && !isOverstretched(shape) ? this.vision.align(point.template, { pixel, shape }) : undefined;
    // Aligning at the guess tends to confirm it, so a first pose relies on that only where following cannot work.
    const direct =
      level === NARROW_SEARCH || Math.abs(turnOf(change)) > MAX_FOLLOWED_TURN ? alignAt(expected) : undefined;
    const followed = direct ? undefined : this.vision.follow(track.pixel, expected, level);
    const aligned = direct ?? alignAt(followed);
    const pixel = aligned?.pixel ?? followed;
    if (!pixel) return undefined;
    const age = track.age + 1;
    return { point, pixel, shape: aligned?.shape ?? shape, age, trust: trustAt(age), aligned: aligned !== undefined };
  }
}
