const WINDOW_MS = 3000;

/** Measures how often something happens, over the last three seconds. */
export class RateMeter {
  private times: number[] = [];

  tick(): void {
    this.times = [...this.recent(), performance.now()];
  }

  /** Hertz; 0 once nothing has happened for a while. */
  get rate(): number {
    const times = this.recent();
    return times.length < 2 ? 0 : (1000 * (times.length - 1)) / (times[times.length - 1] - times[0]);
  }

  private recent(): number[] {
    const since = performance.now() - WINDOW_MS;
    return this.times.filter((time) => time >= since);
  }
}
