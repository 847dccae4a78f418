import type { Vec2 } from '../../geometry/vector.ts';
import type { FloatImage, GreyImage } from '../../imaging/image.ts';
import { loadKernel } from '../../kernels/load.ts';

/** How a template is stretched and turned in an image: a 2x2 matrix, by rows. */
export type Shape = readonly [a: number, b: number, c: number, d: number];
export const UNCHANGED: Shape = [1, 0, 0, 1];

/** Where a template lies in an image. */
export interface Placement {
  readonly pixel: Vec2;
  readonly shape: Shape;
}

export interface Corner {
  readonly pixel: Vec2;
  readonly score: number;
}

/** The grey values around a feature, as first seen. */
export type Template = Float32Array | Uint8Array;

interface Kernel {
  memory: WebAssembly.Memory;
  templateSide: WebAssembly.Global;
  template: WebAssembly.Global;
  warp: WebAssembly.Global;
  input: WebAssembly.Global;
  setup(width: number, height: number): void;
  loadLeft(): void;
  loadRight(): void;
  swapReference(): void;
  findCorners(threshold: number, margin: number): number;
  cornerList(): number;
  halfImage(ofReference: boolean): number;
  halfImageStride(): number;
  cutTemplate(x: number, y: number): void;
  follow(x: number, y: number, coarsest: number): number;
  alignTemplate(inRight: boolean): number;
  searchRight(x: number, y: number, first: number, last: number): number;
}

/** (Grey levels per pixel)² at half size. Sensor noise of 3 grey levels stays well below it. */
const MIN_CORNER_SCORE = 1.5;
/** Pixels from the image's edge within which no template fits. */
const MARGIN = 12;
const MIN_FLOW_CORRELATION = 0.7;
const MIN_ALIGNED_CORRELATION = 0.85;
/** Pixels that alignment may move a template; more means that it slid to another feature. */
const MAX_ALIGNMENT_SHIFT = 3;

/** The images of the moment, and the pixel work on them. */
export class Vision {
  private readonly kernel: Kernel;
  private readonly input: Uint8Array;
  private readonly template: Float32Array;
  private readonly warp: Float32Array;
  private currentIsReference = false;

  constructor(
    readonly width: number,
    readonly height: number,
  ) {
    const kernel = new WebAssembly.Instance(loadKernel('odometry')).exports as unknown as Kernel;
    kernel.setup(width, height);
    // Nothing is allocated after the set-up, so these views stay valid.
    const { buffer } = kernel.memory;
    this.kernel = kernel;
    this.input = new Uint8Array(buffer, kernel.input.value, width * height);
    this.template = new Float32Array(buffer, kernel.template.value, kernel.templateSide.value ** 2);
    this.warp = new Float32Array(buffer, kernel.warp.value, 6);
  }

  loadLeft(image: GreyImage): void {
    if (this.currentIsReference) this.kernel.swapReference();
    this.currentIsReference = false;
    this.input.set(image.data);
    this.kernel.loadLeft();
  }

  loadRight(image: GreyImage): void {
    this.input.set(image.data);
    this.kernel.loadRight();
  }

  /** Makes the left image the one that `follow` starts from, for all later images. */
  keepAsReference(): void {
    this.currentIsReference = true;
  }

  /** The left image's corners, strongest first. They are sought at half size, which suits the size of a template. */
  corners(): Corner[] {
    const count = this.kernel.findCorners(MIN_CORNER_SCORE, MARGIN / 2);
    const list = new Float32Array(this.kernel.memory.buffer, this.kernel.cornerList(), 3 * count);
    return Array.from(
      { length: count },
      (_, n): Corner => ({ pixel: [2 * list[3 * n] + 0.5, 2 * list[3 * n + 1] + 0.5], score: list[3 * n + 2] }),
    ).sort((a, b) => b.score - a.score);
  }

  /** A smoothed image at half size, with padding to the right of each row. Valid until the next is loaded. */
  halfImage(which: 'left' | 'reference'): FloatImage {
    const [width, height] = [this.kernel.halfImageStride() / 4, this.height >> 1];
    return {
      width,
      height,
      data: new Float32Array(this.kernel.memory.buffer, this.kernel.halfImage(which === 'reference'), width * height),
    };
  }

  holds([x, y]: Vec2, margin = MARGIN): boolean {
    return x >= margin && y >= margin && x < this.width - margin && y < this.height - margin;
  }

  cutTemplate([x, y]: Vec2): Float32Array {
    this.kernel.cutTemplate(x, y);
    return this.template.slice();
  }

  /** Where a pixel of the reference image lies in the left one. Each pyramid level doubles the reach from `guess`. */
  follow([x, y]: Vec2, guess: Vec2, coarsestLevel: number): Vec2 | undefined {
    this.warp.set(guess);
    return this.kernel.follow(x, y, coarsestLevel) >= MIN_FLOW_CORRELATION ? [this.warp[0], this.warp[1]] : undefined;
  }

  /** Finds a template in the left image to a fraction of a pixel, close to `guess`. */
  align(template: Template, guess: Placement): Placement | undefined {
    this.template.set(template);
    return this.alignFrom(guess, 'left');
  }

  /** The same for a pixel of the left image in the right one. */
  alignInRight([x, y]: Vec2, disparity: number): Placement | undefined {
    this.kernel.cutTemplate(x, y);
    return this.alignFrom({ pixel: [x - disparity, y], shape: UNCHANGED }, 'right');
  }

  private alignFrom(guess: Placement, side: 'left' | 'right'): Placement | undefined {
    const { warp } = this;
    warp.set(guess.pixel);
    warp.set(guess.shape, 2);
    if (!(this.kernel.alignTemplate(side === 'right') >= MIN_ALIGNED_CORRELATION)) return undefined;
    if (!(Math.hypot(warp[0] - guess.pixel[0], warp[1] - guess.pixel[1]) <= MAX_ALIGNMENT_SHIFT)) return undefined;
    return { pixel: [warp[0], warp[1]], shape: [warp[2], warp[3], warp[4], warp[5]] };
  }

  /** The one disparity in a range, to the nearest pixel, at which the right image shows a pixel of the left. */
  searchDisparity(pixel: Vec2, min: number, max: number): number | undefined {
    const [x, y] = pixel.map(Math.round);
    const [first, last] = [Math.max(0, Math.floor(x - max)), Math.min(this.width - 1, Math.ceil(x - min))];
    const column = first <= last ? this.kernel.searchRight(x, y, first, last) : -1;
    return column < 0 ? undefined : x - column;
  }
}
