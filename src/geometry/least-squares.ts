import { solveSymmetric } from './linear.ts';

export interface Minimum {
  parameters: number[];
  /** The sum of squared residuals. */
  cost: number;
}

type Residuals = (parameters: readonly number[]) => ArrayLike<number>;

function dotProduct(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** The Jacobian's columns, by central differences. */
function differentiate(residuals: Residuals, parameters: number[]): Float64Array[] {
  return parameters.map((value, index) => {
    const step = 1e-6 * Math.max(1, Math.abs(value));
    const ahead = Float64Array.from(residuals(parameters.with(index, value + step)));
    const behind = residuals(parameters.with(index, value - step));
    return ahead.map((each, row) => (each - behind[row]) / (2 * step));
  });
}

/** Levenberg-Marquardt with a numerical Jacobian, for dense problems of up to a few dozen parameters. */
export function minimize(residuals: Residuals, start: readonly number[], maxIterations = 50): Minimum {
  const evaluate = (parameters: number[]): Minimum => {
    const values = residuals(parameters);
    return { parameters, cost: dotProduct(values, values) };
  };
  let best = evaluate([...start]);
  let damping = 1e-4;
  for (let iteration = 0; iteration < maxIterations; iteration++) {
    const columns = differentiate(residuals, best.parameters);
    const current = residuals(best.parameters);
    const gradient = columns.map((column) => dotProduct(column, current));
    const normal = columns.flatMap((a, i) => columns.map((b, j) => (j <= i ? dotProduct(a, b) : 0)));
    const before = best;
    while (best === before && damping < 1e10) {
      const damped = normal.map((each, at) => (at % (start.length + 1) === 0 ? each * (1 + damping) + 1e-12 : each));
      const step = solveSymmetric(damped, gradient);
      const tried = step && evaluate(before.parameters.map((value, index) => value - step[index]));
      if (tried && tried.cost < before.cost) best = tried;
      damping *= best === before ? 10 : 0.1;
    }
    if (before.cost - best.cost <= 1e-12 * before.cost) break;
  }
  return best;
}
