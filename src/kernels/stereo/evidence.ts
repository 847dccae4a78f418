// What the confidence model knows about a pixel: 17 bytes, each kind in one vector for 16 pixels.
import { Surface } from './level';
import { distance8, load16 } from './vectors';

const OWN_KINDS = 3;
const RING_KINDS = 7;
export const EVIDENCE_KINDS = OWN_KINDS + 2 * RING_KINDS;

/** Radius of each ring of eight neighbours, and how many disparities they may differ and still agree. */
const NEAR_RADIUS = 2;
const NEAR_TOLERANCE: i8 = 1;
const FAR_RADIUS = 8;
const FAR_TOLERANCE: i8 = 2;
/** A neighbour's likeness falls from this to 0 with its difference in grey levels. */
const LIKENESS: i8 = 24;

function surveyRing(surface: Surface, pixel: i32, radius: i32, tolerance: i8, out: usize): void {
  const stride = surface.level.stride;
  const labels = surface.label + pixel;
  const trusts = surface.trust + pixel;
  const greys = surface.level.left + pixel;
  const costs = surface.level.cost + pixel;
  const zero = i8x16.splat(0);
  let dissenting = zero;
  let behind = zero;
  let missing = zero;
  let agreeingLikeness = zero;
  let dissentingLikeness = zero;
  let agreeingTrust = zero;
  let cost = zero;
  for (let row = -radius; row <= radius; row += radius) {
    for (let column = -radius; column <= radius; column += row === 0 ? 2 * radius : radius) {
      const offset = row * stride + column;
      const trust = v128.load(trusts + offset);
      const step = i8x16.sub(v128.load(labels), v128.load(labels + offset));
      const likeness = i8x16.sub_sat_u(i8x16.splat(LIKENESS), distance8(v128.load(greys), v128.load(greys + offset)));
      const isMissing = i8x16.eq(trust, zero);
      const dissents = v128.or(isMissing, i8x16.gt_s(i8x16.abs(step), i8x16.splat(tolerance)));
      dissenting = i8x16.sub(dissenting, dissents);
      behind = i8x16.sub(behind, v128.andnot(i8x16.gt_s(step, i8x16.splat(tolerance)), isMissing));
      missing = i8x16.sub(missing, isMissing);
      agreeingLikeness = i8x16.add(agreeingLikeness, v128.andnot(likeness, dissents));
      dissentingLikeness = i8x16.add(dissentingLikeness, v128.and(likeness, dissents));
      agreeingTrust = i8x16.add(agreeingTrust, v128.andnot(trust, dissents));
      cost = i8x16.add(cost, v128.andnot(i8x16.shr_u(v128.load(costs + offset), 3), isMissing));
    }
  }
  v128.store(out, dissenting);
  v128.store(out, behind, 16);
  v128.store(out, missing, 32);
  v128.store(out, agreeingLikeness, 48);
  v128.store(out, dissentingLikeness, 64);
  v128.store(out, agreeingTrust, 80);
  v128.store(out, cost, 96);
}

export function gatherEvidence(surface: Surface, pixel: i32, out: usize): void {
  v128.store(out, v128.load(surface.trust + pixel));
  v128.store(out, v128.load(surface.level.cost + pixel), 16);
  v128.store(out, i8x16.narrow_i16x8_u(load16(surface.weight, pixel), load16(surface.weight, pixel + 8)), 32);
  surveyRing(surface, pixel, NEAR_RADIUS, NEAR_TOLERANCE, out + 16 * OWN_KINDS);
  surveyRing(surface, pixel, FAR_RADIUS, FAR_TOLERANCE, out + 16 * (OWN_KINDS + RING_KINDS));
}
