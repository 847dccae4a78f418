// The build steps after tsc. Each is skipped while its inputs are unchanged.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

function fingerprint(folder: string): string {
  const hash = createHash('sha256').update(readFileSync('package-lock.json'));
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  for (const path of files.map((file) => join(file.parentPath, file.name)).sort()) {
    hash.update(path).update(readFileSync(path));
  }
  return hash.digest('hex');
}

function step(input: string, output: string, tool: string, args: string[]): void {
  const [stamp, current] = [`${output}.stamp`, fingerprint(input)];
  if (existsSync(output) && existsSync(stamp) && readFileSync(stamp, 'utf8') === current) return;
  execFileSync(join('node_modules/.bin', tool), args, { stdio: ['ignore', process.stderr, process.stderr] });
  writeFileSync(stamp, current);
}

mkdirSync('dist/kernels', { recursive: true });
for (const { name } of readdirSync('src/kernels', { withFileTypes: true }).filter((entry) => entry.isDirectory())) {
  const [folder, wasm] = [join('src/kernels', name), join('dist/kernels', `${name}.wasm`)];
  step(folder, wasm, 'asc', [join(folder, 'index.ts'), '--config', join(folder, 'asconfig.json'), '--outFile', wasm]);
}
if (existsSync('web')) step('web', 'dist/web', 'vite', ['build', 'web', '--logLevel', 'warn']);
chmodSync('dist/cli/main.js', 0o755);
