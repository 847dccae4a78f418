import type { RectifiedCamera } from '../geometry/camera.ts';
import type { ImuSample } from '../geometry/imu.ts';
import { rotate } from '../geometry/rotation.ts';
import { compose, IDENTITY, invert, type Transform } from '../geometry/transform.ts';
import type { Vec3 } from '../geometry/vector.ts';
import { Fusion, type MountedImu, type Quality } from './inertial/fusion.ts';
import { poseOf } from './inertial/strapdown.ts';
import { Odometry, type OdometryInput } from './odometry/odometry.ts';
import { DEFAULT_SETTINGS } from './odometry/settings.ts';
import { type Anchored, resolve } from './slam/anchored.ts';
import { emptyMap, Slam } from './slam/slam.ts';

export interface StampedPose {
  readonly time: bigint;
  readonly pose: Transform;
}

export interface Trajectory {
  /** One for each image, in the frame of the first. A lost pose is only a guess. */
  readonly poses: (StampedPose & { readonly quality: Quality })[];
  /** How often tracking resumed with no link to what went before. */
  readonly breaks: number;
  /** Images whose motion the IMU contradicted. */
  readonly contradictions: number;
  /** In the frame of the first image; absent if no IMU sample was used. */
  readonly gravity?: Vec3;
  readonly map?: { readonly keyframes: number; readonly loops: number };
}

export interface OfflineOptions {
  readonly imu?: MountedImu & { readonly samples: readonly ImuSample[] };
  readonly slam?: boolean;
}

/** At most 225 MB, and enough for a drive of some 10 km. */
const MAP_CAPACITY = 3000;

/** Runs odometry, fusion and SLAM over recorded images. Each pose gets the benefit of loops that close later. */
export class OfflineEstimator {
  private readonly odometry: Odometry;
  private readonly fusion: Fusion;
  private readonly slam?: Slam;
  private readonly entries: (Trajectory['poses'][number] & { anchored?: Anchored })[] = [];
  private readonly samples: readonly ImuSample[];
  private samplesFed = 0;
  private gravity?: Vec3;

  constructor(camera: RectifiedCamera, { imu, slam }: OfflineOptions = {}) {
    this.odometry = new Odometry(camera, DEFAULT_SETTINGS);
    this.fusion = new Fusion(imu);
    this.samples = imu?.samples ?? [];
    this.slam = slam ? new Slam(emptyMap()) : undefined;
  }

  /** Images must be rectified and come in order of time. */
  add(images: Omit<OdometryInput, 'turn'>): void {
    const { odometry, fusion, slam, samples } = this;
    const { time } = images;
    while (this.samplesFed < samples.length && (this.samplesFed === 0 || samples[this.samplesFed - 1].time < time)) {
      fusion.addImu(samples[this.samplesFed++]);
    }
    const turn = odometry.referenceTime === undefined ? undefined : fusion.turnBetween(odometry.referenceTime, time);
    const fix = odometry.track({ ...images, turn });
    const estimate = fusion.addImage(time, fix);
    const quality = estimate?.quality ?? 'lost';
    const pose = estimate
      ? compose(poseOf(estimate.state), fusion.imuFromCamera)
      : (this.entries.at(-1)?.pose ?? IDENTITY);
    if (fix && quality === 'measured') slam?.update(odometry, fix, pose, MAP_CAPACITY);
    else slam?.doubt(quality === 'bridged' ? 'bridged' : 'broken');
    this.entries.push({ time, pose, quality, anchored: slam?.place(pose) });
    if (estimate && fusion.hasImuAt(time)) this.gravity = estimate.state.gravity;
  }

  finish(): Trajectory {
    const { slam, gravity } = this;
    const { breaks, contradictions } = this.fusion;
    const inMap = this.entries.map(({ pose, anchored }) =>
      slam && anchored ? resolve(slam.map.poses, anchored) : pose,
    );
    const firstFromMap = invert(inMap[0] ?? IDENTITY);
    return {
      poses: this.entries.map(({ time, quality }, n) => ({ time, quality, pose: compose(firstFromMap, inMap[n]) })),
      breaks,
      contradictions,
      gravity: gravity && rotate(firstFromMap.rotation, gravity),
      map: slam && { keyframes: slam.map.places.length, loops: slam.loops.closed },
    };
  }
}
