// Lets the neighbours that look like a pixel overrule its winner. This returns the rim that a near object steals from
// its background, and repairs lone pixels that the left-right check rejected.
import { castVote, ENTRY_BYTES, weightAbove, weightedMedian } from './ballot';
import { INVALID, Level, Surface } from './level';
import { distance16, load16, store16, storeNarrow, widen } from './vectors';

/** The voters are the pixel and two rings of eight, this far away and twice as far. */
const RADIUS = 2;
/** A voter's weight falls from this to 0 with its difference in grey levels. */
const LIKENESS: i16 = 20;
/** Eight trusts must add up in a byte. */
const MAX_TRUST: i16 = 31;

function spreadAlongRow(at: usize, radius: i32, centre: v128): v128 {
  const sides = i16x8.max_u(
    distance16(v128.load(at - 2 * radius), centre),
    distance16(v128.load(at + 2 * radius), centre),
  );
  return i16x8.max_u(sides, distance16(v128.load(at), centre));
}

function ringSpread(at: usize, radius: i32, stride: i32, centre: v128): v128 {
  const down = 2 * radius * stride;
  const outer = i16x8.max_u(spreadAlongRow(at - down, radius, centre), spreadAlongRow(at + down, radius, centre));
  return i16x8.max_u(outer, spreadAlongRow(at, radius, centre));
}

/** Most pixels lie within one disparity of all their voters, and no count can change them. */
function isUnanimous(at: usize, stride: i32): bool {
  const centre = v128.load(at);
  const spread = i16x8.max_u(ringSpread(at, RADIUS, stride, centre), ringSpread(at, 2 * RADIUS, stride, centre));
  return !v128.any_true(i16x8.gt_s(spread, i16x8.splat(1)));
}

function countVotes(level: Level, pixel: i32, ballot: usize): v128 {
  const winner = level.winner;
  const left = level.left;
  const stride = level.stride;
  const own = load16(winner, pixel);
  const grey = widen(left + pixel);
  const likeness = i16x8.splat(LIKENESS);
  castVote(ballot, own, likeness);
  let entitled = likeness;
  let end = ballot + ENTRY_BYTES;
  for (let radius = RADIUS; radius <= 2 * RADIUS; radius += RADIUS) {
    for (let row = -radius; row <= radius; row += radius) {
      for (let column = -radius; column <= radius; column += row === 0 ? 2 * radius : radius) {
        const voter = pixel + row * stride + column;
        const weight = i16x8.sub_sat_u(likeness, distance16(widen(left + voter), grey));
        castVote(end, load16(winner, voter), weight);
        entitled = i16x8.add(entitled, weight);
        end += ENTRY_BYTES;
      }
    }
  }
  const median = weightedMedian(ballot, end);
  const isValid = i16x8.gt_s(own, i16x8.splat(-1));
  const turnout = weightAbove(ballot, end, i16x8.splat(-1));
  const quorum = v128.or(isValid, i16x8.gt_s(i16x8.add(turnout, turnout), entitled));
  const overruled = v128.and(quorum, i16x8.gt_s(distance16(median, own), i16x8.splat(1)));
  return v128.bitselect(median, own, overruled);
}

export function voteOnRow(surface: Surface, y: i32, ballot: usize): void {
  const level = surface.level;
  const one = i16x8.splat(1);
  let columns = i16x8(0, 1, 2, 3, 4, 5, 6, 7);
  for (let x = 0; x < level.width; x += 8, columns = i16x8.add(columns, i16x8.splat(8))) {
    const pixel = y * level.stride + x;
    const own = load16(level.winner, pixel);
    const chosen = isUnanimous(level.winner + 2 * pixel, level.stride) ? own : countVotes(level, pixel, ballot);
    // The pixel and its partner must both lie in their images.
    const isValid = v128.and(i16x8.le_u(chosen, columns), i16x8.lt_s(columns, i16x8.splat(<i16>level.width)));
    const lead = v128.and(i16x8.shr_u(widen(level.lead + pixel), 1), i16x8.eq(chosen, own));
    const voted = v128.bitselect(chosen, i16x8.splat(INVALID), isValid);
    store16(surface.voted, pixel, voted);
    storeNarrow(surface.label + pixel, v128.and(voted, i16x8.splat(0xff)));
    storeNarrow(surface.trust + pixel, v128.and(i16x8.min_u(i16x8.add(lead, one), i16x8.splat(MAX_TRUST)), isValid));
  }
}
