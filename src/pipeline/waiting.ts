/** A sleep that can be ended early. */
export class Pause {
  private end?: () => void;

  sleep(milliseconds: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, milliseconds);
      this.end = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  wake(): void {
    this.end?.();
  }
}

export interface Waiter<Wish, Result> {
  readonly wish: Wish;
  resolve(result: Result): void;
  reject(error: unknown): void;
}

/** Adds a waiter to a set, which it leaves when it is answered or its signal aborts. */
export function waitIn<Wish, Result>(
  waiters: Set<Waiter<Wish, Result>>,
  wish: Wish,
  signal?: AbortSignal,
): Promise<Result> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const leaving =
      <T>(settle: (value: T) => void) =>
      (value: T): void => {
        waiters.delete(waiter);
        signal?.removeEventListener('abort', abort);
        settle(value);
      };
    const waiter = { wish, resolve: leaving(resolve), reject: leaving(reject) };
    const abort = (): void => waiter.reject(signal?.reason);
    signal?.addEventListener('abort', abort);
    waiters.add(waiter);
  });
}

export const later = (a: bigint, b: bigint): bigint => (a > b ? a : b);
export const earlier = (a: bigint, b: bigint): bigint => (a < b ? a : b);
