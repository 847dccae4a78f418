// The Modbus application protocol 1.1b3: one request in, one reply out, whatever carries them.
import { messageOf } from '../../src/errors.ts';
import { VERSION } from '../../src/files/package.ts';
import { BLOCK } from '../../src/gateway/plc/tags.ts';
import { type Registers, tagAt } from './registers.ts';

const Exception = { function: 1, address: 2, value: 3, failure: 4 } as const;
const EXCEPTION_FLAG = 0x80;
const MOST = { readBits: 2000, readRegisters: 125, writeBits: 1968, writeRegisters: 123, writeAndRead: 121 } as const;
const COIL_ON = 0xff00;

const IDENTIFICATION = 14;
const ONE_OBJECT = 4;
/** Basic identification, as a stream and one object at a time. */
const CONFORMITY = 0x81;
/** Vendor, product code and revision. */
const IDENTITY = ['stereogate', 'stereogate', VERSION];

export interface Answer {
  readonly reply: Buffer;
  readonly summary: string;
  readonly refused?: string;
  /** Set for what a PLC repeats in every cycle: reads, and writes that change nothing. */
  readonly poll?: string;
}

class Refusal extends Error {
  constructor(
    readonly exception: number,
    message: string,
  ) {
    super(message);
  }
}

interface Request {
  /** What follows the function code. */
  readonly data: Buffer;
  readonly registers: Registers;
  readonly origin: string;
}

interface Served {
  readonly data: Buffer;
  readonly summary: string;
  readonly changed?: boolean;
}

interface Span {
  readonly address: number;
  readonly count: number;
}

const describe = ({ address, count }: Span): string =>
  count === 1 ? `${address}` : `${address} to ${address + count - 1}`;
const counted = (bytes: Buffer): Buffer => Buffer.concat([Buffer.of(bytes.length), bytes]);

function requireLength(data: Buffer, length: number): void {
  if (data.length !== length) throw new Refusal(Exception.value, `${data.length} bytes of data instead of ${length}`);
}

function spanAt(data: Buffer, offset: number, most: number): Span {
  if (data.length < offset + 4) throw new Refusal(Exception.value, 'the request is cut short');
  const count = data.readUInt16BE(offset + 2);
  if (count < 1 || count > most) throw new Refusal(Exception.value, `the quantity must be 1 to ${most}, not ${count}`);
  return { address: data.readUInt16BE(offset), count };
}

/** The values that follow a byte count at `offset`. */
function payloadAt(data: Buffer, offset: number, length: number): Buffer {
  requireLength(data, offset + 1 + length);
  if (data[offset] !== length) throw new Refusal(Exception.value, `the byte count is ${data[offset]}, not ${length}`);
  return data.subarray(offset + 1);
}

function requireWithin(span: Span, first: number, end: number, what: string): void {
  if (span.address >= first && span.address + span.count <= end) return;
  throw new Refusal(Exception.address, `${describe(span)}: only ${first} to ${end - 1} can be ${what}`);
}

function readRegisters({ data, registers }: Request, first: number): Served {
  const span = spanAt(data, 0, MOST.readRegisters);
  requireLength(data, 4);
  requireWithin(span, first, BLOCK.end, 'read');
  return { data: counted(registers.read(span.address, span.count)), summary: `read registers ${describe(span)}` };
}

function readBits({ data, registers }: Request, first: number): Served {
  const span = spanAt(data, 0, MOST.readBits);
  requireLength(data, 4);
  requireWithin(span, first, BLOCK.end, 'read');
  const words = registers.read(span.address, span.count);
  const bits = Buffer.alloc(Math.ceil(span.count / 8));
  for (let index = 0; index < span.count; index++) {
    const high = tagAt(span.address + index)?.type === 'bool' && words.readUInt16BE(2 * index) !== 0;
    if (high) bits[index >> 3] |= 1 << (index & 7);
  }
  return { data: counted(bits), summary: `read bits ${describe(span)}` };
}

/** A value in a reserved register is most often an address that is off by one, so it refuses the whole write. */
function store({ data, registers, origin }: Request, address: number, words: Buffer): Served {
  const span = { address, count: words.length / 2 };
  requireWithin(span, BLOCK.command, BLOCK.state, 'written');
  for (let index = 0; index < span.count; index++) {
    if (!tagAt(address + index) && words.readUInt16BE(2 * index) !== 0)
      throw new Refusal(Exception.address, `${address + index} is reserved and takes only 0; addresses count from 0`);
  }
  const changed = !registers.read(address, span.count).equals(words);
  const values = Object.entries(registers.write(address, words, origin)).map(([name, value]) => `${name} = ${value}`);
  return { data: data.subarray(0, 4), summary: `write ${values.join(', ') || describe(span)}`, changed };
}

function storeBits(request: Request, span: Span, isHigh: (index: number) => boolean): Served {
  requireWithin(span, BLOCK.command, BLOCK.state, 'written');
  const words = Buffer.alloc(2 * span.count);
  for (let index = 0; index < span.count; index++) {
    const tag = tagAt(span.address + index);
    if (tag && tag.type !== 'bool') throw new Refusal(Exception.address, `${tag.name} is no bit`);
    words.writeUInt16BE(Number(isHigh(index)), 2 * index);
  }
  return store(request, span.address, words);
}

function writeCoil(request: Request): Served {
  requireLength(request.data, 4);
  const value = request.data.readUInt16BE(2);
  if (value !== 0 && value !== COIL_ON) throw new Refusal(Exception.value, 'a coil takes 0x0000 or 0xFF00');
  return storeBits(request, { address: request.data.readUInt16BE(0), count: 1 }, () => value === COIL_ON);
}

function writeCoils(request: Request): Served {
  const span = spanAt(request.data, 0, MOST.writeBits);
  const bits = payloadAt(request.data, 4, Math.ceil(span.count / 8));
  return storeBits(request, span, (index) => (bits[index >> 3] & (1 << (index & 7))) !== 0);
}

function writeRegister(request: Request): Served {
  requireLength(request.data, 4);
  return store(request, request.data.readUInt16BE(0), request.data.subarray(2));
}

function writeRegisters(request: Request): Served {
  const { address, count } = spanAt(request.data, 0, MOST.writeRegisters);
  return store(request, address, payloadAt(request.data, 4, 2 * count));
}

function writeAndRead(request: Request): Served {
  const read = spanAt(request.data, 0, MOST.readRegisters);
  const write = spanAt(request.data, 4, MOST.writeAndRead);
  const words = payloadAt(request.data, 8, 2 * write.count);
  requireWithin(read, BLOCK.command, BLOCK.end, 'read');
  const { summary, changed } = store(request, write.address, words);
  const data = counted(request.registers.read(read.address, read.count));
  return { data, summary: `${summary}; read registers ${describe(read)}`, changed };
}

function identify({ data }: Request): Served {
  const [kind, access, wanted] = data;
  if (kind !== undefined && kind !== IDENTIFICATION) throw new Refusal(Exception.function, `43/${kind} is not served`);
  requireLength(data, 3);
  if (access < 1 || access > ONE_OBJECT) throw new Refusal(Exception.value, 'the read code must be 1 to 4');
  const known = wanted < IDENTITY.length;
  if (access === ONE_OBJECT && !known) throw new Refusal(Exception.address, `there is no object ${wanted}`);
  // A stream that starts at an unknown object starts again from the first.
  const ids = access === ONE_OBJECT ? [wanted] : [...IDENTITY.keys()].slice(known ? wanted : 0);
  const objects = ids.flatMap((id) => [Buffer.of(id), counted(Buffer.from(IDENTITY[id]))]);
  const head = Buffer.of(IDENTIFICATION, access, CONFORMITY, 0, 0, ids.length);
  return { data: Buffer.concat([head, ...objects]), summary: 'read the device identification' };
}

const FUNCTIONS: Readonly<Record<number, ((request: Request) => Served) | undefined>> = {
  1: (request) => readBits(request, BLOCK.command),
  2: (request) => readBits(request, BLOCK.state),
  3: (request) => readRegisters(request, BLOCK.command),
  4: (request) => readRegisters(request, BLOCK.state),
  5: writeCoil,
  6: writeRegister,
  15: writeCoils,
  16: writeRegisters,
  23: writeAndRead,
  43: identify,
};

/** Answers a request of at least one byte. A request that is refused has changed nothing. */
export function answer(pdu: Buffer, registers: Registers, origin: string): Answer {
  const code = pdu[0];
  const poll = `${origin} ${pdu.toString('hex', 0, 5)}`;
  try {
    const serve = FUNCTIONS[code];
    if (!serve) throw new Refusal(Exception.function, `the functions served are ${Object.keys(FUNCTIONS).join(', ')}`);
    const { data, summary, changed } = serve({ data: pdu.subarray(1), registers, origin });
    return { reply: Buffer.concat([Buffer.of(code), data]), summary, poll: changed ? undefined : poll };
  } catch (error) {
    const exception = error instanceof Refusal ? error.exception : Exception.failure;
    const refused = `exception ${exception}: ${messageOf(error)}`;
    return { reply: Buffer.of(code | EXCEPTION_FLAG, exception), summary: `function ${code}`, refused, poll };
  }
}
