import { BoxGeometry, CylinderGeometry, Mesh, Raycaster, SphereGeometry, Vector3 } from 'three';
import { backProject } from '../src/geometry/camera.ts';
import { median, quantile } from '../src/geometry/statistics.ts';
import { compose, invert } from '../src/geometry/transform.ts';
import {
  binScene,
  createRig,
  expose,
  type Rig,
  renderLight,
  renderPair,
  renderTruth,
  roomScene,
  type Scene,
  type SceneObject,
} from '../src/sources/simulator/index.ts';
import { printTable } from './table.ts';

/** three.js casts the ray of every so manyth pixel. A prime, so that they spread over all columns. */
const RAY_STRIDE = 53;

function medianMilliseconds(runs: number, work: (run: number) => unknown): number {
  work(0);
  const times = Array.from({ length: runs }, (_, run) => {
    const start = performance.now();
    work(run);
    return performance.now() - start;
  });
  return median(times);
}

function toMesh({ shape, size, worldFromObject }: SceneObject, scene: Scene): Mesh {
  const radius = size[0] / 2;
  const round =
    shape === 'sphere'
      ? new SphereGeometry(radius, 48, 24)
      : new CylinderGeometry(radius, radius, size[2], 48).rotateX(Math.PI / 2);
  const mesh = new Mesh(shape === 'box' || shape === 'plane' ? new BoxGeometry(...size) : round);
  const { rotation, translation } = compose(invert(scene.worldFromCamera), worldFromObject);
  mesh.position.set(...translation);
  mesh.quaternion.set(...rotation);
  mesh.updateMatrixWorld();
  return mesh;
}

function compareWithThree(scene: Scene, rig: Rig): void {
  const { data, width } = renderTruth(scene, { rig }).depth;
  const meshes = scene.objects.map((object) => toMesh(object, scene));
  const caster = new Raycaster();
  const pixels = Array.from({ length: Math.floor(data.length / RAY_STRIDE) }, (_, i) => i * RAY_STRIDE);
  function cast(pixel: number): number {
    caster.ray.direction.copy(
      new Vector3(...backProject(rig.camera, pixel % width, Math.floor(pixel / width), 1)).normalize(),
    );
    return caster.intersectObjects(meshes)[0].point.z;
  }
  const ours = (1e6 * medianMilliseconds(5, () => renderTruth(scene, { rig }))) / data.length;
  const theirs = (1e6 * medianMilliseconds(3, () => pixels.map(cast))) / pixels.length;
  const errors = pixels.map((pixel) => 1000 * Math.abs(cast(pixel) - data[pixel]));
  printTable(
    'True depth of the bin scene, against the ray caster of three.js',
    ['ns per ray', 'three.js', 'ratio', '99 % agree within (mm)'],
    [[ours, theirs, ours / theirs, quantile(errors, 0.99)]],
  );
}

export default async function benchmark(): Promise<void> {
  const [bin, room] = [binScene(), roomScene()];
  const [rig, small] = [createRig(), createRig({ width: 752, height: 480 })];
  const light = renderLight(bin);
  const times: [string, number][] = [
    ['bin, 1280x960', medianMilliseconds(5, () => renderLight(bin))],
    ['bin with projector, 1280x960', medianMilliseconds(5, () => renderLight(bin, { lit: true }))],
    ['room, 752x480', medianMilliseconds(53, (time) => renderPair(room, { rig: small, time }))],
    [
      'exposure and noise of a still, 1280x960',
      medianMilliseconds(200, (noiseSeed) => expose(light, rig, { noiseSeed })),
    ],
  ];
  const copy = medianMilliseconds(200, () => [light.left.data.slice(), light.right.data.slice()]);
  printTable(
    'Simulator, one stereo pair',
    ['work', 'median ms', 'times a copy of a 16-bit 1280x960 pair'],
    times.map(([work, milliseconds]) => [work, milliseconds, milliseconds / copy]),
  );
  compareWithThree(bin, rig);
}
