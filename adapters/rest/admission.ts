// When each HTTP request gets its turn, so that no flood of them keeps the robots' interfaces waiting or fills the memory.
import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Code, ServiceError } from '../../src/errors.ts';

/** Requests sent before the last one was answered, on all connections together. */
const MAX_PIPELINED = 2048;
const MAX_HEAVY = 2;
/** Replies that their clients have not taken yet, apart from the largest. */
const MAX_UNREAD_BYTES = 64 << 20;

/** Closes the connection, and notes why. */
export type Refuse = (socket: Socket, reason: string) => void;

function ended({ socket }: IncomingMessage, response: ServerResponse): Promise<void> {
  return new Promise((resolve) => {
    const finish = (): void => {
      socket.off('close', finish);
      resolve();
    };
    socket.on('close', finish);
    response.once('close', finish);
  });
}

/** Starts one request per turn of the event loop, and each connection's next only when its last is answered. */
export function inTurns(handle: RequestListener, refuse: Refuse): RequestListener {
  const lastOf = new WeakMap<Socket, Promise<void>>();
  let turn: Promise<void> = Promise.resolve();
  let pipelined = 0;

  async function serve(request: IncomingMessage, response: ServerResponse, earlier?: Promise<void>): Promise<void> {
    if (earlier) {
      pipelined++;
      await earlier;
      pipelined--;
    }
    if (request.socket.destroyed) return;
    const mine = turn;
    turn = mine.then(() => nextTurn());
    await mine;
    if (request.socket.destroyed) return;
    const end = ended(request, response);
    handle(request, response);
    await end;
  }

  return (request, response) => {
    const { socket } = request;
    if (socket.destroyed) return;
    const earlier = lastOf.get(socket);
    if (earlier && pipelined >= MAX_PIPELINED) return refuse(socket, `${MAX_PIPELINED} pipelined requests are waiting`);
    const served = serve(request, response, earlier).then(() => {
      if (lastOf.get(socket) === served) lastOf.delete(socket);
    });
    lastOf.set(socket, served);
  };
}

/** The routes whose replies are dear to make and large to hold. */
export class HeavyWork {
  private running = 0;
  private readonly waiting = new Set<() => void>();

  constructor(
    private readonly sockets: ReadonlySet<Socket>,
    private readonly refuse: Refuse,
  ) {}

  /** Nothing is done for a client that leaves while it waits. */
  async run<T>(socket: Socket, work: () => Promise<T>): Promise<T | undefined> {
    if (this.running < MAX_HEAVY) this.running++;
    else if (!(await this.inherit(socket))) return undefined;
    try {
      this.shedUnread();
      return await work();
    } finally {
      const [next] = this.waiting;
      if (next) next();
      else this.running--;
    }
  }

  /** Resolves with true on taking over a finished request's place. */
  private inherit(socket: Socket): Promise<boolean> {
    return new Promise((resolve) => {
      const leave = (admitted: boolean): void => {
        this.waiting.delete(admit);
        socket.off('close', giveUp);
        resolve(admitted);
      };
      const admit = (): void => leave(true);
      const giveUp = (): void => leave(false);
      this.waiting.add(admit);
      socket.on('close', giveUp);
    });
  }

  private shedUnread(): void {
    let unread = 0;
    for (const socket of [...this.sockets].sort((a, b) => a.writableLength - b.writableLength).slice(0, -1)) {
      unread += socket.writableLength;
      if (unread > MAX_UNREAD_BYTES) this.refuse(socket, `over ${MAX_UNREAD_BYTES >> 20} MiB of replies lie unread`);
    }
  }
}

/** For bodies that are held in memory whole: a second one is refused before it is read. */
export function oneUploadAtATime(): (request: IncomingMessage, response: ServerResponse) => void {
  let busy = false;
  return (request, response) => {
    if (busy)
      throw new ServiceError(Code.wrongState, 'another large upload is in progress; try again when it has ended');
    busy = true;
    void ended(request, response).then(() => {
      busy = false;
    });
  };
}
