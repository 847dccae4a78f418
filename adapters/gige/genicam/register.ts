// The bytes of GenICam's register nodes, as numbers.
import { type Element, textOf } from './document.ts';
import { type Numeric, toInteger } from './formula.ts';

const isBigEndian = (node: Element): boolean => textOf(node, 'Endianess') === 'BigEndian';

/** To big-endian and back. */
const ordered = (node: Element, bytes: Buffer): Buffer => (isBigEndian(node) ? bytes : Buffer.from(bytes).reverse());

const unsigned = (node: Element, bytes: Buffer): bigint => BigInt(`0x${ordered(node, bytes).toString('hex')}`);

/** The bits that a node stands for. In a big-endian register, bit 0 is the top one. */
function bitsOf(node: Element, length: number): { shift: bigint; count: number } {
  if (node.tag !== 'MaskedIntReg') return { shift: 0n, count: 8 * length };
  const ends = ['LSB', 'MSB']
    .map((tag) => Number(textOf(node, 'Bit') ?? textOf(node, tag)))
    .map((bit) => (isBigEndian(node) ? 8 * length - 1 - bit : bit));
  if (!ends.every((bit) => Number.isInteger(bit) && bit >= 0 && bit < 8 * length))
    throw new Error(`${node.attributes.Name} names bits outside its register`);
  return { shift: BigInt(Math.min(...ends)), count: Math.abs(ends[0] - ends[1]) + 1 };
}

export function decodeRegister(node: Element, bytes: Buffer): Numeric {
  if (node.tag === 'FloatReg')
    return bytes.length === 4 ? ordered(node, bytes).readFloatBE() : ordered(node, bytes).readDoubleBE();
  const { shift, count } = bitsOf(node, bytes.length);
  return (textOf(node, 'Sign') === 'Signed' ? BigInt.asIntN : BigInt.asUintN)(count, unsigned(node, bytes) >> shift);
}

/** `before` is what the register holds; only a masked one keeps anything of it. */
export function encodeRegister(node: Element, before: Buffer, value: Numeric): Buffer {
  const { length } = before;
  if (node.tag === 'FloatReg') {
    const bytes = Buffer.alloc(length);
    if (length === 4) bytes.writeFloatBE(Number(value));
    else bytes.writeDoubleBE(Number(value));
    return ordered(node, bytes);
  }
  const { shift, count } = bitsOf(node, length);
  const integer = toInteger(value);
  const bits = BigInt.asUintN(count, integer);
  if (bits !== integer && BigInt.asIntN(count, integer) !== integer)
    throw new Error(`${value} does not fit the ${count} bits of ${node.attributes.Name}`);
  const whole = (unsigned(node, before) & ~(BigInt.asUintN(count, -1n) << shift)) | (bits << shift);
  return ordered(node, Buffer.from(whole.toString(16).padStart(2 * length, '0'), 'hex'));
}
