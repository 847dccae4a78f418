import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import protobuf from 'protobufjs';
import type { Json } from '../support/cell.ts';

const fields = (list: Record<string, [number, string]>): { fields: Json } => ({
  fields: Object.fromEntries(Object.entries(list).map(([name, [id, type]]) => [name, { id, type }])),
});

/** The messages as the rc_visard's documentation lists them. */
const schema = protobuf.Root.fromJSON({
  nested: {
    Time: fields({ sec: [1, 'int64'], nsec: [2, 'int32'] }),
    Vector: fields({ x: [1, 'double'], y: [2, 'double'], z: [3, 'double'] }),
    Quaternion: fields({ x: [2, 'double'], y: [3, 'double'], z: [4, 'double'], w: [5, 'double'] }),
    Pose: fields({ position: [1, 'Vector'], orientation: [2, 'Quaternion'] }),
    Stamped: fields({ timestamp: [1, 'Time'], pose: [2, 'Pose'] }),
    Frame: fields({ pose: [1, 'Stamped'], parent: [2, 'string'], name: [3, 'string'], producer: [4, 'string'] }),
    Imu: fields({ timestamp: [1, 'Time'], linear_acceleration: [2, 'Vector'], angular_velocity: [3, 'Vector'] }),
    Dynamics: fields({
      timestamp: [1, 'Time'],
      pose: [2, 'Pose'],
      pose_frame: [3, 'string'],
      linear_velocity: [4, 'Vector'],
      linear_velocity_frame: [5, 'string'],
      angular_velocity: [6, 'Vector'],
      angular_velocity_frame: [7, 'string'],
      linear_acceleration: [8, 'Vector'],
      linear_acceleration_frame: [9, 'string'],
      cam2imu_transform: [11, 'Frame'],
      possible_jump: [12, 'bool'],
      producer: [13, 'string'],
    }),
  },
});

export interface Receiver {
  readonly destination: string;
  readonly datagrams: Buffer[];
  /** `performance.now()` of each. */
  readonly arrivals: number[];
  decoded(type: string): Json[];
  close(): void;
}

/** Collects datagrams on a free loopback port. */
export async function openReceiver(): Promise<Receiver> {
  const [datagrams, arrivals]: [Buffer[], number[]] = [[], []];
  const socket = createSocket({ type: 'udp4', recvBufferSize: 1 << 20 }).on('message', (datagram) => {
    datagrams.push(datagram);
    arrivals.push(performance.now());
  });
  await once(socket.unref().bind(0, '127.0.0.1'), 'listening');
  function decoded(name: string): Json[] {
    const type = schema.lookupType(name);
    return datagrams.map((datagram) => type.toObject(type.decode(datagram), { longs: Number, defaults: true }));
  }
  return {
    destination: `127.0.0.1:${socket.address().port}`,
    datagrams,
    arrivals,
    decoded,
    close: () => void socket.close(),
  };
}

export const secondsOf = ({ sec, nsec }: { sec: number; nsec: number }): number => sec + nsec / 1e9;

export const steps = (values: readonly number[]): number[] => values.slice(1).map((value, n) => value - values[n]);
