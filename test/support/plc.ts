import { setTimeout as sleep } from 'node:timers/promises';
import { type Commands, named, POSE_FIELDS, type TagValues } from '../../src/gateway/plc/tags.ts';

const PATIENCE_MS = 40_000;

/** A PLC's view of the tags, over any protocol. */
export interface TagClient {
  /** One request. */
  read(): Promise<TagValues>;
  /** One request. */
  write(values: Partial<Commands>): Promise<void>;
  close(): Promise<void>;
}

export interface PlcRequest {
  job: number;
  requestId: number;
  /** In the interface's pose format. */
  flange?: number[];
  data?: number[];
}

export const poseOf = (tags: TagValues): number[] => POSE_FIELDS.map((field) => tags[`Result.${field}`]);

/** Polls until the tags are as wanted, and returns them. */
export async function waitFor(
  plc: Pick<TagClient, 'read'>,
  wanted: Partial<TagValues>,
  pauseMs = 2,
): Promise<TagValues> {
  const deadline = performance.now() + PATIENCE_MS;
  for (;;) {
    const tags = await plc.read();
    if (Object.entries(wanted).every(([name, value]) => tags[name as keyof TagValues] === value)) return tags;
    if (performance.now() > deadline) throw new Error(`never ${JSON.stringify(wanted)}: ${JSON.stringify(tags)}`);
    if (pauseMs > 0) await sleep(pauseMs);
  }
}

/** Steps 1 to 3 of the handshake. Returns the tags at Done. */
export async function trigger(plc: TagClient, request: PlcRequest, pauseMs?: number): Promise<TagValues> {
  await plc.write({ 'Command.Trigger': false, 'Command.Next': false, 'Command.Ack': false });
  await waitFor(plc, { 'Status.Ready': true }, pauseMs);
  await plc.write({
    'Command.Trigger': true,
    'Command.Job': request.job,
    'Command.RequestId': request.requestId,
    ...named('Command.Data', [1, 2, 3, 4], request.data ?? []),
    ...named('Command.', POSE_FIELDS, request.flange ?? []),
  });
  return waitFor(plc, { 'Status.Done': true }, pauseMs);
}

export async function acknowledge(plc: TagClient, pauseMs?: number): Promise<void> {
  await plc.write({ 'Command.Trigger': false, 'Command.Next': false, 'Command.Ack': true });
  await waitFor(plc, { 'Status.Done': false }, pauseMs);
  await plc.write({ 'Command.Ack': false });
}

/** A whole handshake. Returns the tags at Done. */
export async function runJob(plc: TagClient, request: PlcRequest, pauseMs?: number): Promise<TagValues> {
  const tags = await trigger(plc, request, pauseMs);
  await acknowledge(plc, pauseMs);
  return tags;
}
