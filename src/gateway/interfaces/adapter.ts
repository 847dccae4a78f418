import { z } from 'zod';
import type { Fault } from '../../config/validate.ts';
import type { Logger } from '../../logger.ts';
import type { Cell, Exporter } from '../catalogue.ts';
import type { Gateway } from '../gateway.ts';
import type { Route } from '../route.ts';
import type { Exchange } from '../watch/wire-log.ts';

/** An adapter's place in the gateway: where it may listen, who may talk to it, and where it reports. */
export interface Link {
  /** Its key under `interfaces`. Every `origin` that it passes to the gateway starts with this. */
  readonly name: string;
  readonly log: Logger;
  /** The IP address to listen on. */
  readonly bind: string;
  /** The address or name that clients are told to use. */
  readonly advertise: string;
  /** Whether the `allow` list admits an IP address. */
  allows(address: string | undefined): boolean;
  /** Announces where it serves, such as `tcp://127.0.0.1:7000`. */
  listening(endpoint: string): void;
  /** Lists a client until the returned function is called. */
  connected(client: string): () => void;
  record(exchange: Exchange): void;
  /** Reports a part that does not work, such as a missing device, while the rest serves. No message: it works again. */
  problem(part: string, message: string | undefined): void;
  /** Gives up: the adapter is stopped, and made anew after a pause. */
  fail(error: unknown): void;
}

export interface Adapter {
  /** If this fails, `stop` is called, the fault is reported, and a new adapter is tried after a pause. */
  start(gateway: Gateway): Promise<void>;
  /** Sends what is left to send, and lets go of everything, within about half a second. */
  stop(): Promise<void>;
}

export interface AdapterDefinition<Settings extends z.ZodObject = z.ZodObject> {
  /** Its key under `interfaces` in the config file. */
  readonly name: string;
  readonly description: string;
  /** Every key has a default or is optional. A top-level `pose_format` is checked against the known formats. */
  readonly settings: Settings;
  /** Also on, with default settings, whenever this other interface is. */
  readonly onWith?: string;
  /** Served by the REST adapter whether or not this one is on. */
  readonly routes?: readonly Route[];
  readonly exporters?: readonly Exporter[];
  /** Faults that the schema cannot see, with paths that start inside this adapter's settings. */
  check?(settings: z.output<Settings>, cell: Cell): Fault[];
  /** Does no I/O. */
  create(settings: z.output<Settings>, link: Link): Adapter;
}

export function defineAdapter<Settings extends z.ZodObject>(
  definition: AdapterDefinition<Settings>,
): AdapterDefinition<Settings> {
  return definition;
}

export function portSetting(standard: number): z.ZodDefault<z.ZodInt> {
  return z.int().min(0).max(65535).default(standard).describe('The port to listen on; 0 takes any free one.');
}

export const poseFormatSetting = z
  .string()
  .toLowerCase()
  .default('quaternion')
  .describe("`quaternion` (millimetres; x, y, z, w), or a robot brand's name.");
