export const NO_VALUE = '–';

/** With a fixed count of decimals, and never as -0. `value` may be a status value, which is text. */
export function fixed(value: number | string | undefined, decimals: number, unit = '', factor = 1): string {
  const number = Number(value === '' ? undefined : value) * factor;
  if (!Number.isFinite(number)) return NO_VALUE;
  return `${number.toFixed(decimals).replace(/^-(?=[0.]*$)/, '')}${unit && ` ${unit}`}`;
}

export const millimetres = (metres: number | string | undefined, decimals = 1): string =>
  fixed(metres, decimals, 'mm', 1000);
export const milliseconds = (seconds: number | string | undefined, decimals = 0): string =>
  fixed(seconds, decimals, 'ms', 1000);
export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** With a capital first letter, unless it starts with a name such as `rc_camera`, `fps:` or `mindepth (3 m)`. */
export const sentence = (text: string): string =>
  text.replace(/^[a-z](?=[a-z-]*(?:$|,| (?!\()))/, (first) => first.toUpperCase());

/** The local time of day of a Unix time. */
export function clockTime(seconds: number, fractionalSecondDigits?: 3): string {
  const parts = { hour: '2-digit', minute: '2-digit', second: '2-digit', fractionalSecondDigits } as const;
  return new Date(seconds * 1000).toLocaleTimeString('en-GB', parts);
}

/** As 2026-03-01 14:05:09, which no reader takes for another day. */
export const dateTime = (date: Date): string => date.toLocaleString('sv-SE');

export function duration(seconds: number): string {
  const [days, hours, minutes] = [seconds / 86_400, (seconds / 3600) % 24, (seconds / 60) % 60].map(Math.floor);
  return days > 0 ? `${days} d ${hours} h` : hours > 0 ? `${hours} h ${minutes} min` : `${minutes} min`;
}
