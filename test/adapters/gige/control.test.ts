import { expect, onTestFinished, test } from 'vitest';
import { Control } from '../../../adapters/gige/client/control.ts';
import { udpSocket } from './support.ts';

/** `answers` gives the acks to the nth command, in hex, with ID for its request id. */
async function connectTo(answers: (count: number) => string[]) {
  const { socket, port, received } = await udpSocket();
  socket.on('message', (command, sender) => {
    for (const hex of answers(received.length)) {
      const ack = hex.replace('ID', command.toString('hex', 6, 8)).replaceAll(' ', '');
      socket.send(Buffer.from(ack, 'hex'), sender.port, sender.address);
    }
  });
  const control = await Control.connect('127.0.0.1', port);
  onTestFinished(() => control.close());
  return { control, received };
}

test('an unanswered command is repeated with its id, and stray or short acks are passed over', async () => {
  const stray = ['0000 0081 0004 7777 00000001', '0000 0081 0004 ID 00', '0000 0089 0004 ID 0000 0001'];
  const { control, received } = await connectTo((count) => (count === 1 ? stray : ['0000 0081 0004 ID 0000002a']));
  expect(await control.readWord(0x938)).toBe(42);
  expect(received[1]).toEqual(received[0]);
});

test("a camera's refusal is told in words", async () => {
  const { control } = await connectTo(() => ['8006 0083 0004 ID 00000000']);
  await expect(control.writeWord(0xa00, 2)).rejects.toThrow('the camera answers access denied (0x8006)');
});

test('a silent camera is given up', async () => {
  const { control } = await connectTo(() => []);
  await expect(control.readWord(0)).rejects.toThrow('it does not answer');
});
