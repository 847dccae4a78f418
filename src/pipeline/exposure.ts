import { clamp } from '../geometry/statistics.ts';
import type { GreyImage, Pair } from '../imaging/image.ts';

export const MIN_EXPOSURE = 6.6e-5;
export const MAX_EXPOSURE = 0.018;
export const MAX_GAIN = 18;

/** Seconds and decibels. */
export interface Exposure {
  readonly exposure: number;
  readonly gain: number;
}

/** In the left image. With a width or height of 0, both whole images are metered. */
export interface MeteringWindow {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

export interface AutoExposure {
  readonly maxExposure: number;
  /** Mean brightness from 0 to 1: the target, and how far it may fall to keep highlights from saturating. */
  readonly brightest: number;
  readonly darkest: number;
  /** Meter only pairs taken with Out1 active, once there has been one. */
  readonly litOnly: boolean;
}

export interface Light {
  /** From 0 to 1. */
  readonly mean: number;
  /** The level that the brightest 2 % of pixels reach. */
  readonly highlights: number;
}

/** A few thousand samples give the mean to well under a grey level, in microseconds. */
const SAMPLES_PER_SIDE = 48;
const HIGHLIGHT_SHARE = 0.02;
/** Where highlights should lie: near the top, with room for a projector's dots. */
const HIGHLIGHT_TARGET = 0.85;
/** Smaller corrections are left out, so that a still scene keeps one exposure. */
const DEAD_BAND = 0.08;

export function meter(pair: Pair<GreyImage>, window: MeteringWindow): Light {
  const { width, height } = pair.left;
  const [x0, y0] = [Math.min(window.x, width - 1), Math.min(window.y, height - 1)];
  const windowed = window.width > 0 && window.height > 0;
  const area = windowed
    ? { x: x0, y: y0, width: Math.min(window.width, width - x0), height: Math.min(window.height, height - y0) }
    : { x: 0, y: 0, width, height };
  const images = windowed ? [pair.left] : [pair.left, pair.right];
  const histogram = new Uint32Array(256);
  for (const { data } of images) {
    for (let row = 0.5; row < SAMPLES_PER_SIDE; row++) {
      const start = (area.y + Math.floor((row * area.height) / SAMPLES_PER_SIDE)) * width + area.x;
      for (let column = 0.5; column < SAMPLES_PER_SIDE; column++) {
        histogram[data[start + Math.floor((column * area.width) / SAMPLES_PER_SIDE)]]++;
      }
    }
  }
  const count = images.length * SAMPLES_PER_SIDE ** 2;
  let level = 255;
  for (let above = histogram[255]; above < HIGHLIGHT_SHARE * count; above += histogram[level]) level--;
  return { mean: histogram.reduce((sum, n, value) => sum + n * value, 0) / count / 255, highlights: level / 255 };
}

/** The exposure for the next pair, given the light in one taken with `used`. Gain rises only once time is at its limit. */
export function nextExposure(used: Exposure, { mean, highlights }: Light, auto: AutoExposure): Exposure {
  const level = Math.max(mean, 1 / 255);
  // Saturated highlights do not tell how bright they are, so step down firmly.
  const keepHighlights = highlights >= 0.99 ? 0.6 : HIGHLIGHT_TARGET / Math.max(highlights, 1 / 255);
  const wanted = Math.min(auto.brightest / level, Math.max(auto.darkest / level, keepHighlights));
  const factor = Math.abs(Math.log(wanted)) < DEAD_BAND ? 1 : clamp(wanted, 0.25, 4);
  if (factor === 1 && used.exposure <= auto.maxExposure && (used.gain === 0 || used.exposure === auto.maxExposure))
    return used;
  const light = used.exposure * 10 ** (used.gain / 20) * factor;
  const exposure = clamp(light, MIN_EXPOSURE, auto.maxExposure);
  return { exposure, gain: clamp(20 * Math.log10(light / exposure), 0, MAX_GAIN) };
}
