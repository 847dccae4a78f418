import { compose, type Transform } from '../../../geometry/transform.ts';
import { add, type Vec3 } from '../../../geometry/vector.ts';
import { at, lookAt } from '../poses.ts';
import type { CameraPath } from '../scene.ts';

/** Metres. The loop is a circle about the room's middle. */
const LOOP_LENGTH = 50;
export const LOOP_RADIUS = LOOP_LENGTH / (2 * Math.PI);
const EYE_HEIGHT = 1.3;
/** Metres per second. */
const PACE = 1;
/** The loop starts at rest, so that an estimator can find gravity, and then gathers pace. */
const [REST_SECONDS, RAMP_SECONDS] = [2, 2];
/** When the camera is back at its first pose. It then goes round again. */
export const LOOP_SECONDS = REST_SECONDS + RAMP_SECONDS / 2 + LOOP_LENGTH / PACE;

/** Metres walked. Speed and acceleration are continuous. */
function walked(seconds: number): number {
  const ramp = Math.max(0, (seconds - REST_SECONDS) / RAMP_SECONDS);
  return PACE * RAMP_SECONDS * (ramp < 1 ? ramp ** 3 - ramp ** 4 / 2 : ramp - 0.5);
}

/** Looks ahead, and sways about all axes as a carried camera does. Each sway fits the loop a whole number of times. */
function alongLoop(metres: number): Transform {
  const angle = metres / LOOP_RADIUS;
  const sway = (size: number, perLoop: number): number => size * Math.sin(perLoop * angle);
  const eye: Vec3 = [LOOP_RADIUS * Math.cos(angle), LOOP_RADIUS * Math.sin(angle), EYE_HEIGHT + sway(0.06, 17)];
  const ahead = lookAt(eye, add(eye, [-Math.sin(angle), Math.cos(angle), -0.1]), [0, 0, 1]);
  return compose(ahead, at([0, 0, 0], [sway(0.06, 13), sway(0.15, 9), sway(0.05, 19)]));
}

/** Half a millimetre and a milliradian at 7 to 19 Hz, as on a running machine. */
function vibrating(seconds: number): Transform {
  const shake = (size: number, hertz: number): number => size * Math.sin(2 * Math.PI * hertz * seconds);
  const shift: Vec3 = [shake(0.0005, 11), shake(0.0005, 13), shake(0.0003, 17)];
  return compose(alongLoop(0), at(shift, [shake(0.001, 7), shake(0.001, 9), shake(0.001, 19)]));
}

export const CAMERA_PATHS = {
  rest: (): Transform => alongLoop(0),
  vibrating,
  loop: (seconds: number): Transform => alongLoop(walked(seconds)),
} satisfies Record<string, CameraPath>;
