// The entry point of every lane's thread: calls the exported function that each message names.
import { parentPort } from 'node:worker_threads';
import { movableBuffers, packError, type TaskRequest } from './protocol.ts';

parentPort?.on('message', async ({ module, name, args }: TaskRequest) => {
  try {
    const value: unknown = await (await import(module))[name](...args);
    parentPort?.postMessage({ value }, [...movableBuffers(value)]);
  } catch (error) {
    parentPort?.postMessage({ failure: packError(error) });
  }
});
