const MAX_LENGTH = 80;

/** Levenshtein distance, without regard to letter case. */
function editDistance(a: string, b: string): number {
  const [from, to] = [a.toLowerCase(), b.toLowerCase()];
  let row = Array.from({ length: to.length + 1 }, (_, index) => index);
  for (let i = 0; i < from.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < to.length; j++) {
      next.push(Math.min(next[j] + 1, row[j + 1] + 1, row[j] + (from[i] === to[j] ? 0 : 1)));
    }
    row = next;
  }
  return row[to.length];
}

/** `unknown key "prot"; did you mean "port"?`, or with nothing near, the known names. */
export function unknownName(what: string, name: string, known: readonly string[]): string {
  const shown = name.slice(0, MAX_LENGTH);
  const head = `unknown ${what} ${JSON.stringify(shown)}`;
  if (known.length === 0) return `${head}; there are none`;
  const [nearest] = known.map((each) => ({ each, steps: editDistance(shown, each) })).sort((a, b) => a.steps - b.steps);
  const near = nearest.steps <= Math.max(2, nearest.each.length / 2);
  return near ? `${head}; did you mean "${nearest.each}"?` : `${head}; known: ${known.join(', ')}`;
}
