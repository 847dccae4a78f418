import type { CameraModel, RectifiedCamera, StereoCalibration } from '../../../geometry/camera.ts';
import { compose, IDENTITY, type Transform } from '../../../geometry/transform.ts';
import type { FloatImage, GreyImage, Pair, Raster } from '../../../imaging/image.ts';
import { createRig, DEFAULT_EXPOSURE, type Rig } from '../rig.ts';
import type { Scene, SceneObject } from '../scene.ts';
import { aimProjector, shine } from './projector.ts';
import { type Irradiance, readOut, throughLens } from './sensor.ts';
import { trace } from './trace.ts';

export interface ViewOptions {
  /** The reference sensor by default. */
  readonly rig?: Rig;
  /** The left camera's pose; by default the scene's own. */
  readonly worldFromCamera?: Transform;
  /** Seconds, for a scene with a camera path or moving objects. */
  readonly time?: number;
  /** Whether the dot projector shines. */
  readonly lit?: boolean;
}

export interface ExposureOptions {
  /** Seconds. */
  readonly exposure?: number;
  /** Decibels. Gain amplifies the noise too. */
  readonly gain?: number;
  /** Each whole number gives other noise. */
  readonly noiseSeed?: number;
}

/** What is really there, for each pixel centre of the left image. */
export interface Truth {
  /** Metres along the optical axis; NaN where there is nothing. */
  readonly depth: FloatImage;
  /** Places in `objects`; -1 where there is nothing. */
  readonly ids: Raster<Int16Array>;
  readonly objects: readonly SceneObject[];
  readonly worldFromCamera: Transform;
}

export interface SimulatedPair extends Pair<GreyImage> {
  readonly calibration: StereoCalibration;
  readonly camera: RectifiedCamera;
  /** Computed when first read. */
  readonly truth: Truth;
}

const REFERENCE_RIG = createRig();

function stage(scene: Scene, options: ViewOptions): { rig: Rig; objects: SceneObject[]; worldFromCamera: Transform } {
  const { rig = REFERENCE_RIG, time = 0, worldFromCamera = scene.path?.(time) ?? scene.worldFromCamera } = options;
  return { rig, objects: [...scene.objects, ...(scene.movers?.(time) ?? [])], worldFromCamera };
}

/** The slow half of taking a pair: the light that reaches both sensors. */
export function renderLight(scene: Scene, options: ViewOptions = {}): Pair<Irradiance> {
  const { rig, objects, worldFromCamera } = stage(scene, options);
  const { width, height } = rig.camera;
  const radiance = new Float32Array(width * height);
  const projector = options.lit ? aimProjector(objects, rig, worldFromCamera) : undefined;
  const depth = projector && new Float32Array(width * height);
  function view(camera: CameraModel, leftFromCamera: Transform): Irradiance {
    trace(objects, camera, compose(worldFromCamera, leftFromCamera), { radiance, depth });
    if (projector && depth) shine(projector, camera, leftFromCamera, { radiance, depth });
    return throughLens({ width, height, data: radiance }, rig.blur);
  }
  return { left: view(rig.calibration.left, IDENTITY), right: view(rig.calibration.right, rig.leftFromRight) };
}

/** The fast half: exposure, gain and fresh noise. */
export function expose(light: Pair<Irradiance>, rig: Rig, options: ExposureOptions = {}): Pair<GreyImage> {
  const { exposure = DEFAULT_EXPOSURE, gain = 0, noiseSeed = 0 } = options;
  const amplification = 10 ** (gain / 20);
  const [sensitivity, noise] = [(amplification * exposure) / DEFAULT_EXPOSURE, amplification * rig.noise];
  return {
    left: readOut(light.left, sensitivity, noise, 2 * noiseSeed),
    right: readOut(light.right, sensitivity * (1 + rig.gainDifference), noise, 2 * noiseSeed + 1),
  };
}

export function renderTruth(scene: Scene, options: ViewOptions = {}): Truth {
  const { rig, objects, worldFromCamera } = stage(scene, options);
  const { width, height } = rig.camera;
  const [depth, ids] = [new Float32Array(width * height), new Int16Array(width * height)];
  trace(objects, rig.calibration.left, worldFromCamera, { depth, ids });
  return { depth: { width, height, data: depth }, ids: { width, height, data: ids }, objects, worldFromCamera };
}

/** Takes one pair. Unless `noiseSeed` is given, the noise differs with `time`. */
export function renderPair(scene: Scene, options: ViewOptions & ExposureOptions = {}): SimulatedPair {
  const { rig = REFERENCE_RIG, time = 0, noiseSeed = Math.round(time * 1000) } = options;
  let truth: Truth | undefined;
  return {
    ...expose(renderLight(scene, options), rig, { ...options, noiseSeed }),
    calibration: rig.calibration,
    camera: rig.camera,
    get truth(): Truth {
      truth ??= renderTruth(scene, options);
      return truth;
    },
  };
}
