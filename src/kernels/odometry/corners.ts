import { blur, Plane } from './plane';

/** Shi and Tomasi's measure: the smaller eigenvalue of the gradients' local covariance. */
export class CornerFinder {
  private xx: Plane;
  private xy: Plane;
  private yy: Plane;
  private score: Plane;
  /** Triples of x, y and score. No two maxima touch, so a quarter of the pixels bounds their number. */
  found: usize;

  constructor(width: i32, height: i32) {
    this.xx = new Plane(width, height);
    this.xy = new Plane(width, height);
    this.yy = new Plane(width, height);
    this.score = new Plane(width, height);
    this.found = heap.alloc(3 * width * height);
  }

  /** Lists the local maxima above `threshold` that lie `margin` pixels inside, and returns their number. */
  find(image: Plane, threshold: f32, margin: i32): i32 {
    this.multiplyGradients(image);
    this.gather(this.xx);
    this.gather(this.xy);
    this.gather(this.yy);
    this.takeEigenvalues();
    let count = 0;
    for (let y = margin; y < image.height - margin; y++) {
      for (let x = margin; x < image.width - margin; x++) {
        const score = load<f32>(this.score.at(x, y));
        if (score < threshold || !this.isPeak(x, y, score)) continue;
        const entry = this.found + 12 * count++;
        store<f32>(entry, f32(x));
        store<f32>(entry, f32(y), 4);
        store<f32>(entry, score, 8);
      }
    }
    return count;
  }

  private multiplyGradients(image: Plane): void {
    const half = f32x4.splat(0.5);
    for (let y = 0; y < image.height; y++) {
      for (let x = 0; x < image.width; x += 4) {
        const at = image.at(x, y);
        const alongX = f32x4.mul(half, f32x4.sub(v128.load(at + 4), v128.load(at - 4)));
        const alongY = f32x4.mul(half, f32x4.sub(v128.load(at + image.stride), v128.load(at - image.stride)));
        v128.store(this.xx.at(x, y), f32x4.mul(alongX, alongX));
        v128.store(this.xy.at(x, y), f32x4.mul(alongX, alongY));
        v128.store(this.yy.at(x, y), f32x4.mul(alongY, alongY));
      }
    }
  }

  /** A weighted mean over five by five pixels. */
  private gather(products: Plane): void {
    blur(products, this.score);
    blur(this.score, products);
  }

  private takeEigenvalues(): void {
    const half = f32x4.splat(0.5);
    for (let y = 0; y < this.score.height; y++) {
      for (let x = 0; x < this.score.width; x += 4) {
        const xx = v128.load(this.xx.at(x, y));
        const xy = v128.load(this.xy.at(x, y));
        const yy = v128.load(this.yy.at(x, y));
        const skew = f32x4.mul(half, f32x4.sub(xx, yy));
        const spread = f32x4.sqrt(f32x4.add(f32x4.mul(skew, skew), f32x4.mul(xy, xy)));
        v128.store(this.score.at(x, y), f32x4.sub(f32x4.mul(half, f32x4.add(xx, yy)), spread));
      }
    }
  }

  private isPeak(x: i32, y: i32, score: f32): bool {
    for (let row = y - 1; row <= y + 1; row++) {
      for (let column = x - 1; column <= x + 1; column++) {
        if ((row !== y || column !== x) && load<f32>(this.score.at(column, row)) >= score) return false;
      }
    }
    return true;
  }
}
