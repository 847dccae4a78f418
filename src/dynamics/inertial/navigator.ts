import type { ImuSample } from '../../geometry/imu.ts';
import { rotate } from '../../geometry/rotation.ts';
import { compose, type Transform } from '../../geometry/transform.ts';
import type { Vec3 } from '../../geometry/vector.ts';
import type { OdometryFix } from '../odometry/odometry.ts';
import { type Estimate, Fusion, type MountedImu } from './fusion.ts';
import { poseOf } from './strapdown.ts';
import { defineWorld, relevel } from './world.ts';

/** Where the sensor is and how it moves. */
export interface Navigation {
  readonly time: bigint;
  /** The camera does not confirm the pose just now; the IMU alone carries it. */
  readonly bridged: boolean;
  readonly worldFromImu: Transform;
  readonly imuFromCamera: Transform;
  /** Of the IMU, in the world frame. */
  readonly velocity: Vec3;
  /** In the IMU's frame, without bias and gravity. */
  readonly turnRate: Vec3;
  readonly acceleration: Vec3;
}

export const worldFromCamera = ({ worldFromImu, imuFromCamera }: Navigation): Transform =>
  compose(worldFromImu, imuFromCamera);

/** The same motion, seen from another world frame. */
export function inFrame(otherFromWorld: Transform, navigation: Navigation): Navigation {
  const { worldFromImu, velocity } = navigation;
  return {
    ...navigation,
    worldFromImu: compose(otherFromWorld, worldFromImu),
    velocity: rotate(otherFromWorld.rotation, velocity),
  };
}

/** The stereo INS: fusion, put out in a level world frame that begins once gravity is known. Lost poses are withheld. */
export class Navigator {
  readonly fusion: Fusion;
  /** For the last image, whatever its quality. */
  latest?: Estimate;
  private worldFromFilter?: Transform;

  constructor(imu?: MountedImu) {
    this.fusion = new Fusion(imu);
  }

  get hasWorld(): boolean {
    return this.worldFromFilter !== undefined;
  }

  addImu(sample: ImuSample): Navigation | undefined {
    return this.inWorld(this.fusion.addImu(sample));
  }

  addImage(time: bigint, fix: OdometryFix | undefined): Navigation | undefined {
    const { fusion, worldFromFilter } = this;
    const estimate = fusion.addImage(time, fix);
    this.latest = estimate ?? this.latest;
    if (estimate?.quality === 'measured' && fusion.settled) {
      this.worldFromFilter = worldFromFilter
        ? relevel(worldFromFilter, estimate.state)
        : defineWorld(estimate.state, fusion.imuFromCamera);
    }
    return this.inWorld(estimate);
  }

  private inWorld(estimate: Estimate | undefined): Navigation | undefined {
    const { worldFromFilter } = this;
    if (!worldFromFilter || !estimate || estimate.quality === 'lost') return undefined;
    const { time, state, turnRate, acceleration } = estimate;
    return {
      time,
      bridged: estimate.quality === 'bridged',
      worldFromImu: compose(worldFromFilter, poseOf(state)),
      imuFromCamera: this.fusion.imuFromCamera,
      velocity: rotate(worldFromFilter.rotation, state.velocity),
      turnRate,
      acceleration,
    };
  }
}
