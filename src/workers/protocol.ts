import { InputError, messageOf, ServiceError } from '../errors.ts';

export interface TaskRequest {
  /** A file URL. */
  module: string;
  name: string;
  args: unknown[];
}

interface Failure {
  message: string;
  input: boolean;
  code?: number;
  stack?: string;
}

export type TaskReply = { value: unknown } | { failure: Failure };

/** Cloning an error between threads loses its class, and the class decides what the user is told. */
export function packError(error: unknown): Failure {
  return {
    message: messageOf(error),
    input: error instanceof InputError,
    code: error instanceof ServiceError ? error.code : undefined,
    stack: error instanceof Error ? error.stack : undefined,
  };
}

export function unpackError({ message, input, code, stack }: Failure): Error {
  if (code !== undefined) return new ServiceError(code, message);
  return input ? new InputError(message) : Object.assign(new Error(message), { stack });
}

const movable = new WeakSet<ArrayBufferLike>();

/** In a task: marks an array that the task will not touch again, so that it moves to the caller with no copy. */
export function handOver<T extends ArrayBufferView>(array: T): T {
  movable.add(array.buffer);
  return array;
}

/** The buffers inside a result that were marked with `handOver`. */
export function movableBuffers(value: unknown, depth = 4, found = new Set<ArrayBuffer>()): Set<ArrayBuffer> {
  if (ArrayBuffer.isView(value)) {
    if (movable.has(value.buffer)) found.add(value.buffer as ArrayBuffer);
  } else if (depth > 0 && typeof value === 'object' && value !== null) {
    for (const member of Object.values(value)) movableBuffers(member, depth - 1, found);
  }
  return found;
}
