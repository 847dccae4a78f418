import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Odometry } from '../../src/dynamics/odometry/odometry.ts';
import { movePose } from '../../src/dynamics/odometry/projection.ts';
import { DEFAULT_SETTINGS } from '../../src/dynamics/odometry/settings.ts';
import { MAX_WAYPOINTS, resolve, thinOut } from '../../src/dynamics/slam/anchored.ts';
import { decodeMap, encodeMap } from '../../src/dynamics/slam/map-file.ts';
import { optimiseGraph } from '../../src/dynamics/slam/pose-graph.ts';
import { emptyMap, Slam } from '../../src/dynamics/slam/slam.ts';
import { InputError } from '../../src/errors.ts';
import { createRandom } from '../../src/geometry/random.ts';
import { compose, IDENTITY, invert } from '../../src/geometry/transform.ts';
import { distance, norm } from '../../src/geometry/vector.ts';
import { at } from '../../src/sources/simulator/index.ts';
import { moved, rig, room, series, shoot } from './room.ts';

/** The camera turns once about itself in 48 steps, on a circle of 30 cm radius. */
const turning = series(0, 1, 49).map((n) => {
  const angle = (2 * Math.PI * n) / 48;
  return shoot(
    n / 10,
    compose(room.path(0), at([0.3 * Math.sin(angle), 0, 0.3 * Math.cos(angle) - 0.3], [0, angle, 0])),
  );
});
const owner = { source: 'test', camera: rig.camera };

/** Returns where SLAM puts the last image. `drift` spoils the pose that it is told. */
function drive(slam: Slam, pairs, { drift = (_: number) => IDENTITY, capacity = 100 } = {}) {
  const odometry = new Odometry(rig.camera, DEFAULT_SETTINGS);
  let here;
  for (const [n, pair] of pairs.entries()) {
    const fix = odometry.track(pair);
    const pose = compose(drift(n), fix.odometryFromCamera);
    slam.update(odometry, fix, pose, capacity);
    here = slam.place(pose);
  }
  return here && resolve(slam.map.poses, here);
}

describe('SLAM', () => {
  test('closes a loop and takes back 4 cm of drift; further rounds add nothing to the map', () => {
    const slam = new Slam(emptyMap());
    expect(norm(drive(slam, turning, { drift: (n) => at([0.04 * (n / 48), 0, 0]) }).translation)).toBeLessThan(0.004);
    expect(slam.loops.closed).toBeGreaterThan(0);
    const keyframes = slam.map.places.length;
    slam.forgetPosition();
    drive(slam, turning);
    expect(slam.map.places.length).toBe(keyframes);
  });

  test('refuses a place that looks the same but lies 5 m away', () => {
    const slam = new Slam(emptyMap());
    const end = drive(slam, turning, { drift: (n) => at([5 * (n / 48), 0, 0]) });
    expect(slam.loops.closed).toBe(0);
    expect(slam.loops.refused).toBeGreaterThan(0);
    expect(end.translation[0]).toBeCloseTo(5, 1);
  });

  test('stops growing at its capacity', () => {
    const slam = new Slam(emptyMap());
    expect(drive(slam, turning.slice(0, 16), { capacity: 3 })).toBeDefined();
    expect(slam.map.places.length).toBe(3);
  });

  test('finds a rolled camera in a map of format 1, and finds nothing elsewhere', () => {
    const load = () => new Slam(decodeMap(readFileSync(new URL('format-1.map', import.meta.url)), owner));
    const roll = at([0, 0, 0], [0, 0, 2]);
    const found = drive(load(), [shoot(0, compose(room.path(5.3), roll))]);
    expect(distance(found.translation, moved(5, 5.3).translation)).toBeLessThan(0.015);
    expect(drive(load(), [shoot(25)])).toBeUndefined();
  });
});

describe('the map file', () => {
  const slam = new Slam(emptyMap());
  drive(slam, turning.slice(0, 5));
  const file = Buffer.from(encodeMap(slam.map, owner));
  const sealed = (body: Buffer) => Buffer.concat([body, createHash('sha256').update(body).digest()]);

  test('gives the map back', () => {
    expect(slam.map.edges.length).toBeGreaterThan(0);
    expect(decodeMap(file, owner)).toEqual(slam.map);
  });

  test('says why it is refused', () => {
    expect(() => decodeMap(file.subarray(0, 5000), owner)).toThrow('cut off or damaged');
    expect(() => decodeMap(Buffer.from('P5 640 480 255'), owner)).toThrow('not a stereogate map');
    expect(() => decodeMap(Buffer.from(file).fill(2, 16, 17), owner)).toThrow('format 2');
    expect(() => decodeMap(file, { ...owner, source: 'other' })).toThrow('made with "test", not with "other"');
    expect(() => decodeMap(file, { ...owner, camera: { ...rig.camera, focal: 271 } })).toThrow('focal 270, now 271');
  });

  test('fuzz: a cut or changed file is refused', () => {
    fc.assert(
      fc.property(fc.oneof(fc.nat(64), fc.nat(file.length - 1)), fc.integer({ min: 1, max: 255 }), (at, bits) => {
        expect(() => decodeMap(file.subarray(0, at), owner)).toThrow(InputError);
        expect(() => decodeMap(Buffer.from(file).fill(file[at] ^ bits, at, at + 1), owner)).toThrow(InputError);
      }),
    );
  });

  test('fuzz: a changed header with a fitting checksum is refused, or gives a whole map', () => {
    fc.assert(
      fc.property(fc.nat(24 + file.readUInt32LE(20)), fc.nat(255), (at, byte) => {
        let map;
        try {
          map = decodeMap(sealed(Buffer.from(file.subarray(0, -32)).fill(byte, at, at + 1)), owner);
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
          return;
        }
        expect(map.edges.every(({ from, to }) => map.places[from] && map.poses[to])).toBe(true);
      }),
    );
  });
});

test('a pose graph with exact edges returns to the truth from a disturbed start', () => {
  fc.assert(
    fc.property(fc.integer(), fc.integer({ min: 2, max: 30 }), (seed, count) => {
      const random = createRandom(seed);
      const shake = (pose, size) =>
        movePose(
          pose,
          series(0, 0, 6).map(() => size * random.normal()),
        );
      const truth = series(0, 0, count).map(() => shake(IDENTITY, 1));
      const pairs = truth.flatMap((_, to) =>
        to === 0
          ? []
          : [
              [to - 1, to],
              [to, random.index(to)],
            ],
      );
      const edges = pairs.map(([from, to]) => ({
        from,
        to,
        measured: compose(invert(truth[from]), truth[to]),
        noise: { position: 0.001, rotation: 0.001 },
      }));
      const { poses } = optimiseGraph(
        truth.map((pose, n) => (n === 0 ? pose : shake(pose, 0.05))),
        edges,
      );
      expect(Math.max(...poses.map((pose, n) => distance(pose.translation, truth[n].translation)))).toBeLessThan(1e-5);
    }),
    { numRuns: 20 },
  );
});

test('a long trajectory stays bounded, keeps both ends, and has no great holes', () => {
  let waypoints = [];
  for (let time = 0n; time < 100_000n; time++) {
    waypoints.push({ time });
    waypoints = thinOut(waypoints);
  }
  const times = waypoints.map(({ time }) => Number(time));
  expect(times.length).toBeLessThanOrEqual(MAX_WAYPOINTS);
  expect([times[0], times.at(-2), times.at(-1)]).toEqual([0, 99_998, 99_999]);
  expect(Math.max(...times.slice(1).map((time, n) => time - times[n]))).toBeLessThan(200);
});
