// What the confidence model knows about a pixel: 15 bytes, each kind in one vector for 16 pixels.
import { Surface } from './level';
import { RING_BYTES, writeRing } from './rings';
import { distance8, load16 } from './vectors';

const OWN_KINDS = 3;
const RING_KINDS = 6;
export const EVIDENCE_KINDS = OWN_KINDS + 2 * RING_KINDS;
/** With room to work in. */
export const EVIDENCE_BYTES = 16 * EVIDENCE_KINDS + RING_BYTES;

/** Radius of each ring of eight neighbours, and how many disparities they may differ and still agree. */
const NEAR_RADIUS = 2;
const NEAR_TOLERANCE: i8 = 1;
const FAR_RADIUS = 8;
const FAR_TOLERANCE: i8 = 2;
/** A neighbour's likeness falls from this to 0 with its difference in grey levels. */
const LIKENESS: i8 = 24;

function surveyRing(surface: Surface, pixel: i32, radius: i32, tolerance: i8, ring: usize, out: usize): void {
  const labels = surface.label + pixel;
  const trusts = surface.trust + pixel;
  const greys = surface.level.left + pixel;
  const strains = surface.strain + pixel;
  const label = v128.load(labels);
  const grey = v128.load(greys);
  const tolerated = i8x16.splat(tolerance);
  const end = ring + RING_BYTES;
  writeRing(ring, radius, surface.level.stride);
  let dissenting = i8x16.splat(0);
  let behind = dissenting;
  let agreeingLikeness = dissenting;
  let dissentingLikeness = dissenting;
  let agreeingTrust = dissenting;
  let strain = dissenting;
  do {
    const offset = load<i32>(ring);
    const trust = v128.load(trusts + offset);
    const step = i8x16.sub(label, v128.load(labels + offset));
    const isMissing = i8x16.eq(trust, i8x16.splat(0));
    const dissents = v128.or(isMissing, i8x16.gt_s(i8x16.abs(step), tolerated));
    const likeness = i8x16.sub_sat_u(i8x16.splat(LIKENESS), distance8(grey, v128.load(greys + offset)));
    dissenting = i8x16.sub(dissenting, dissents);
    behind = i8x16.sub(behind, v128.andnot(i8x16.gt_s(step, tolerated), isMissing));
    agreeingLikeness = i8x16.add(agreeingLikeness, i8x16.sub_sat_u(likeness, dissents));
    dissentingLikeness = i8x16.add(dissentingLikeness, v128.and(likeness, dissents));
    agreeingTrust = i8x16.add(agreeingTrust, i8x16.sub_sat_u(trust, dissents));
    strain = i8x16.add(strain, v128.load(strains + offset));
    ring += 4;
  } while (ring < end);
  v128.store(out, dissenting);
  v128.store(out, behind, 16);
  v128.store(out, agreeingLikeness, 32);
  v128.store(out, dissentingLikeness, 48);
  v128.store(out, agreeingTrust, 64);
  v128.store(out, strain, 80);
}

export function gatherEvidence(surface: Surface, pixel: i32, out: usize): void {
  const ring = out + 16 * EVIDENCE_KINDS;
  v128.store(out, v128.load(surface.trust + pixel));
  v128.store(out, v128.load(surface.level.cost + pixel), 16);
  v128.store(out, i8x16.narrow_i16x8_u(load16(surface.weight, pixel), load16(surface.weight, pixel + 8)), 32);
  surveyRing(surface, pixel, NEAR_RADIUS, NEAR_TOLERANCE, ring, out + 16 * OWN_KINDS);
  surveyRing(surface, pixel, FAR_RADIUS, FAR_TOLERANCE, ring, out + 16 * (OWN_KINDS + RING_KINDS));
}
