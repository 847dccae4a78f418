// The formula language of GenICam's SwissKnife and Converter nodes.

/** Integer formulas work on 64-bit integers, all others on floats. */
export type Numeric = number | bigint;

export type Formula =
  | { readonly literal: Numeric }
  | { readonly variable: string }
  | { readonly operator: string; readonly operands: readonly Formula[] };

export class FormulaError extends Error {}

const MAX_FORMULA_TOKENS = 4000;
const MAX_NESTING = 200;

/** From the weakest binding to the strongest; `?:` is weaker than all, and the signs and `**` stronger. */
const LEVELS = [
  ['||'],
  ['&&'],
  ['|'],
  ['^'],
  ['&'],
  ['=', '<>'],
  ['<', '>', '<=', '>='],
  ['<<', '>>'],
  ['+', '-'],
  ['*', '/', '%'],
];
const POWER_LEVEL = LEVELS.length;
const SIGNS = new Map([
  ['-', 'NEG'],
  ['~', '~'],
]);
const CONSTANTS = new Map([
  ['PI', Math.PI],
  ['E', Math.E],
]);
const TOKEN = /0x[\da-f]+|(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|[a-z_][\w.]*|\*\*|<<|>>|<=|>=|<>|&&|\|\||\S/gi;

const FUNCTIONS = new Map<string, (value: number, digits?: number) => number>([
  ['NEG', (value) => -value],
  ['SGN', Math.sign],
  ['ABS', Math.abs],
  ['SQRT', Math.sqrt],
  ['EXP', Math.exp],
  ['LN', Math.log],
  ['LG', Math.log10],
  ['SIN', Math.sin],
  ['COS', Math.cos],
  ['TAN', Math.tan],
  ['ASIN', Math.asin],
  ['ACOS', Math.acos],
  ['ATAN', Math.atan],
  ['TRUNC', Math.trunc],
  ['FLOOR', Math.floor],
  ['CEIL', Math.ceil],
  ['ROUND', (value, digits = 0) => (Math.sign(value) * Math.round(Math.abs(value) * 10 ** digits)) / 10 ** digits],
]);

/** Decimal or hex, as formulas and the XML's own values are written. Undefined for anything else. */
export function parseNumeric(text: string): Numeric | undefined {
  const [, sign, digits] = /^([-+]?)(0x[\da-f]{1,16}|\d{1,20})$/i.exec(text) ?? [];
  if (digits) return sign === '-' ? -BigInt(digits) : BigInt(digits);
  return text === '' || Number.isNaN(Number(text)) ? undefined : Number(text);
}

export function parseFormula(text: string): Formula {
  const tokens: string[] = text.match(TOKEN) ?? [];
  if (tokens.length > MAX_FORMULA_TOKENS) throw new FormulaError(`a formula has over ${MAX_FORMULA_TOKENS} parts`);
  let at = 0;
  const unexpected = (): Error => new FormulaError(`unexpected ${tokens[at] ?? 'end'} in "${text.slice(0, 200)}"`);
  const accept = (token: string): boolean => tokens[at] === token && ++at > 0;
  function expect(token: string): void {
    if (!accept(token)) throw unexpected();
  }

  function conditional(depth: number): Formula {
    const condition = binary(0, depth);
    if (!accept('?')) return condition;
    const whenTrue = conditional(depth + 1);
    expect(':');
    return { operator: '?', operands: [condition, whenTrue, conditional(depth + 1)] };
  }

  function binary(level: number, depth: number): Formula {
    if (level === POWER_LEVEL) return signed(depth);
    let left = binary(level + 1, depth);
    while (LEVELS[level].includes(tokens[at]))
      left = { operator: tokens[at++], operands: [left, binary(level + 1, depth)] };
    return left;
  }

  function signed(depth: number): Formula {
    if (depth > MAX_NESTING) throw new FormulaError(`a formula is nested over ${MAX_NESTING} deep`);
    if (accept('+')) return signed(depth + 1);
    const sign = SIGNS.get(tokens[at]);
    if (sign && accept(tokens[at])) return { operator: sign, operands: [signed(depth + 1)] };
    const base = primary(depth + 1);
    return accept('**') ? { operator: '**', operands: [base, signed(depth + 1)] } : base;
  }

  function primary(depth: number): Formula {
    if (accept('(')) {
      const inner = conditional(depth);
      expect(')');
      return inner;
    }
    const token = tokens[at] ?? '';
    const isName = /^[a-z_]/i.test(token);
    const literal = isName ? undefined : parseNumeric(token);
    if (!isName && literal === undefined) throw unexpected();
    at++;
    if (literal !== undefined) return { literal };
    if (!FUNCTIONS.has(token.toUpperCase()) || !accept('(')) return { variable: token };
    const operands = [conditional(depth)];
    if (token.toUpperCase() === 'ROUND' && accept(',')) operands.push(conditional(depth));
    expect(')');
    return { operator: token.toUpperCase(), operands };
  }

  const formula = conditional(0);
  if (at < tokens.length) throw unexpected();
  return formula;
}

/** Towards zero, and wrapped to 64 bits. */
export function toInteger(value: Numeric): bigint {
  if (typeof value === 'number' && !Number.isFinite(value)) throw new FormulaError(`${value} is no whole number`);
  return BigInt.asIntN(64, typeof value === 'bigint' ? value : BigInt(Math.trunc(value)));
}

function divisor(value: bigint): bigint {
  if (value === 0n) throw new FormulaError('a formula divides by zero');
  return value;
}

/** Shifts and powers past 64 give nothing that 64 bits can hold, and would take all memory. */
const bounded = (count: bigint): bigint => (count < 0n || count > 64n ? 64n : count);

const ON_INTEGERS: Record<string, (a: bigint, b: bigint) => bigint> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / divisor(b),
  '%': (a, b) => a % divisor(b),
  '**': (a, b) => (b < 0n || b > 64n ? toInteger(Number(a) ** Number(b)) : a ** b),
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '<<': (a, b) => a << bounded(b),
  '>>': (a, b) => a >> bounded(b),
  '~': (a) => ~a,
  NEG: (a) => -a,
  ABS: (a) => (a < 0n ? -a : a),
};

const ON_FLOATS: Record<string, (a: number, b: number) => number> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  '**': (a, b) => a ** b,
  ...Object.fromEntries(FUNCTIONS),
};

const COMPARISONS: Record<string, (a: Numeric, b: Numeric) => boolean> = {
  '=': (a, b) => a === b,
  '<>': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '>': (a, b) => a > b,
  '<=': (a, b) => a <= b,
  '>=': (a, b) => a >= b,
};

function apply(operator: string, values: Numeric[], isInteger: boolean): Numeric {
  if (operator in COMPARISONS) return Number(COMPARISONS[operator](values[0], values[1]));
  if (operator in ON_INTEGERS && (isInteger || !(operator in ON_FLOATS)))
    return ON_INTEGERS[operator](...(values.map(toInteger) as [bigint, bigint]));
  return ON_FLOATS[operator](...(values.map(Number) as [number, number]));
}

export interface Scope {
  readonly isInteger: boolean;
  /** Undefined for a name that it does not have. Asked only for what the result depends on. */
  variable(name: string): Promise<Numeric | undefined>;
  /** Called for each step, so that the caller can end runaway work. */
  step?(): void;
}

export async function evaluate(formula: Formula, scope: Scope): Promise<Numeric> {
  // Also unwinds the stack, which a long chain of operators would overflow.
  await scope.step?.();
  const value = await untyped(formula, scope);
  return scope.isInteger ? toInteger(value) : Number(value);
}

async function untyped(formula: Formula, scope: Scope): Promise<Numeric> {
  if ('literal' in formula) return formula.literal;
  if ('variable' in formula) {
    const value = (await scope.variable(formula.variable)) ?? CONSTANTS.get(formula.variable);
    if (value === undefined) throw new FormulaError(`a formula uses the unknown name ${formula.variable}`);
    return value;
  }
  const { operator, operands } = formula;
  const holds = async (index: number): Promise<boolean> => Number(await evaluate(operands[index], scope)) !== 0;
  if (operator === '?') return evaluate(operands[(await holds(0)) ? 1 : 2], scope);
  if (operator === '&&') return Number((await holds(0)) && (await holds(1)));
  if (operator === '||') return Number((await holds(0)) || (await holds(1)));
  const values: Numeric[] = [];
  for (const operand of operands) values.push(await evaluate(operand, scope));
  return apply(operator, values, scope.isInteger);
}
