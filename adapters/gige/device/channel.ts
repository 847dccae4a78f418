import { messageOf } from '../../../src/errors.ts';
import type { Link } from '../../../src/gateway/interfaces/adapter.ts';
import { clamp } from '../../../src/geometry/statistics.ts';
import { GvcpError, type Resend, Status } from '../../../src/gigevision/gvcp.ts';
import { MAX_PACKET_SIZE, MIN_PACKET_SIZE } from '../../../src/gigevision/gvsp.ts';
import type { Remote, Workers } from '../../../src/workers/workers.ts';
import type * as Sender from './sender.ts';

export const MAX_PACKET_DELAY_NS = 1_000_000;
const NOWHERE = '0.0.0.0';
/** Calls that the sending thread has not taken yet. Past these it is behind, and new ones are dropped. */
const MAX_PENDING = { images: 8, resends: 512 };

/** The one stream channel: where images go and in what packets, and the main thread's end of the sending thread. */
export class StreamChannel {
  address = NOWHERE;
  /** 0 while the channel is closed. */
  port = 0;
  sourcePort = 0;
  packetSize = 1500;
  /** Nanoseconds. */
  packetDelay = 0;
  extendedIds = false;
  multiPart = false;
  private readonly sender: Remote<typeof Sender>;
  private readonly pending = { images: 0, resends: 0 };

  constructor(
    workers: Workers,
    private readonly link: Link,
    private readonly origin: Sender.Endpoint,
  ) {
    this.sender = workers.lane('gige').module<typeof Sender>('adapters/gige/device/sender.ts');
  }

  async open(): Promise<void> {
    this.sourcePort = await this.sender.open(this.origin);
  }

  /** A lane that is gone has closed its socket. */
  close(): Promise<void> {
    return this.sender.close().catch(() => {});
  }

  setAddress(address: string): void {
    if (address !== NOWHERE && !this.link.allows(address))
      throw new GvcpError(Status.accessDenied, `images are not sent to ${address}, which is not in interfaces.allow`);
    this.address = address;
  }

  setPort(port: number): void {
    if (port === this.port) return;
    this.port = port;
    this.sender.restart().catch((error: unknown) => this.link.fail(error));
  }

  /** As the standard has it, a size out of range becomes the nearest possible. */
  setPacketSize(size: number): void {
    this.packetSize = clamp(size, MIN_PACKET_SIZE, MAX_PACKET_SIZE);
  }

  setPacketDelay(nanoseconds: number): void {
    if (nanoseconds > MAX_PACKET_DELAY_NS)
      throw new GvcpError(Status.badParameter, `the packet delay is at most ${MAX_PACKET_DELAY_NS} ns`);
    this.packetDelay = nanoseconds;
  }

  async fireTestPacket(): Promise<void> {
    const route = this.route();
    if (route) await this.sender.sendTestPacket(route);
  }

  send(blocks: Sender.Outgoing[]): void {
    const route = this.route();
    if (!route || blocks.length === 0) return;
    this.call('images', async () => this.link.problem('stream', await this.sender.send(route, blocks)));
  }

  resend(request: Resend, asker: string): void {
    const route = this.route();
    if (!route || request.channel !== 0) throw new GvcpError(Status.badParameter, 'that stream channel is not open');
    if (asker !== route.address) throw new GvcpError(Status.accessDenied, `the stream goes to ${route.address}`);
    this.call('resends', () => this.sender.resend(route, request));
  }

  private route(): Sender.Route | undefined {
    const { address, port, packetSize, packetDelay } = this;
    if (port === 0 || address === NOWHERE) return undefined;
    return { address, port, packetSize, packetDelay, extended: this.extendedIds || this.multiPart };
  }

  private call(kind: keyof typeof MAX_PENDING, task: () => Promise<void>): void {
    if (this.pending[kind] >= MAX_PENDING[kind]) {
      const refused = 'dropped: the sending thread is behind';
      this.link.record({ client: this.address, summary: kind, refused, poll: `dropped ${kind}` });
      return;
    }
    this.pending[kind]++;
    task()
      .catch((error: unknown) => this.link.fail(new Error(`the stream failed: ${messageOf(error)}`)))
      .finally(() => this.pending[kind]--);
  }
}
