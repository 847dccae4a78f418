// A further protocol: a datagram with a job's number is answered by one with its first pose, as JSON.
import { createSocket, type RemoteInfo } from 'node:dgram';
import { once } from 'node:events';
import { type Adapter, defineAdapter, encodePose, findPoseFormat, type Gateway, type Link, z } from 'stereogate';

const settings = z.object({
  port: z.int().min(0).max(65535).default(9100),
  pose_format: z.string().default('quaternion'),
});

interface Reply {
  readonly error: number;
  readonly message: string;
  readonly pose?: number[];
  /** Its rotation is no tool orientation. */
  readonly is_point?: boolean;
}

async function runJob(gateway: Gateway, request: string, origin: string, poseFormat: string): Promise<Reply> {
  if (!/^\d{1,5}\s*$/.test(request)) return { error: -6, message: "send a job's number" };
  const { error, message, poses } = await gateway.jobs.run(Number(request), {}, { origin });
  const [first] = poses;
  if (!first || first.code < 0) return { error: first?.code ?? error, message };
  const pose = encodePose(findPoseFormat(gateway.catalogue, poseFormat), first.pose);
  return { error, message, pose, is_point: first.isPoint };
}

function create({ port, pose_format }: z.output<typeof settings>, link: Link): Adapter {
  // Ends the socket, also if it was never bound.
  const stopping = new AbortController();
  return {
    async start(gateway: Gateway): Promise<void> {
      const socket = createSocket({ type: 'udp4', signal: stopping.signal });
      socket.on('message', async (bytes: Buffer, peer: RemoteInfo) => {
        if (!link.allows(peer.address)) return;
        const request = bytes.toString();
        const answer = await runJob(gateway, request, `${link.name} ${peer.address}`, pose_format);
        const reply = JSON.stringify(answer);
        const refused = answer.error < 0 ? answer.message : undefined;
        link.record({ client: peer.address, request, reply, summary: 'a job by datagram', refused });
        if (!stopping.signal.aborted) socket.send(reply, peer.port, peer.address);
      });
      await once(socket.bind(port, link.bind), 'listening');
      socket.on('error', link.fail);
      link.listening(`udp://${link.advertise}:${socket.address().port}`);
    },
    stop: async () => stopping.abort(),
  };
}

export default defineAdapter({ name: 'udp', description: 'Runs a job for each datagram.', settings, create });
