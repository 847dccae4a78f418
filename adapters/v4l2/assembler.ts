import type { Feed } from './feeds.ts';
import type { Shape } from './frames.ts';

const MAX_UNANNOUNCED_BYTES = 64 << 20;

/** Cuts a program's output into frames. Pixels and their announcement come through two pipes, in either order. */
export class Assembler {
  private readonly chunks: Buffer[] = [];
  private waitingBytes = 0;
  private frame?: Buffer;
  private filled = 0;

  constructor(
    private readonly feed: Feed,
    private readonly allocate: (shape: Shape) => Buffer,
    private readonly deliver: (shape: Shape, data: Buffer, time: bigint | undefined) => void,
  ) {}

  push(chunk: Buffer): void {
    this.chunks.push(chunk);
    this.waitingBytes += chunk.length;
    this.drain();
    if (this.waitingBytes > MAX_UNANNOUNCED_BYTES) throw new Error(`${this.feed.program} reports no frame times`);
  }

  drain(): void {
    const { shape } = this.feed;
    while (shape && this.feed.announced && this.chunks.length > 0) {
      this.frame ??= this.allocate(shape);
      const copied = this.chunks[0].copy(this.frame, this.filled);
      this.filled += copied;
      this.waitingBytes -= copied;
      if (copied === this.chunks[0].length) this.chunks.shift();
      else this.chunks[0] = this.chunks[0].subarray(copied);
      if (this.filled < this.frame.length) continue;
      const { frame } = this;
      this.frame = undefined;
      this.filled = 0;
      this.deliver(shape, frame, this.feed.stamp(process.hrtime.bigint()));
    }
  }
}
