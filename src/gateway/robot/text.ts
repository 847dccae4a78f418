// Numbers and messages in the form that a robot controller's parser is sure to take.

/** At most `decimals` places; never an exponent or a negative zero. */
export function fixedNotation(value: number, decimals = 6): string {
  if (Math.abs(value) >= 1e21) return BigInt(value).toString();
  const text = value.toFixed(decimals).replace(/\.0*$|(\.\d*[1-9])0+$/, '$1');
  return text === '-0' ? '0' : text;
}

const LOOK_ALIKES: Readonly<Record<string, string>> = {
  '"': "'",
  '<': '(',
  '>': ')',
  '&': '+',
  '°': ' deg',
  '×': 'x',
  '±': '+-',
  '…': '...',
};

/** One line of printable ASCII without XML's special characters. */
export function plainAscii(text: string): string {
  return text.replace(/[\t\r\n]+/g, ' ').replace(/[^ -~]|["<>&]/gu, (character) => LOOK_ALIKES[character] ?? '?');
}
