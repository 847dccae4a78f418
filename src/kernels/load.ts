import { readFileSync } from 'node:fs';
import { packagePath } from '../files/package.ts';

/** Compiles the WebAssembly that the build made from the AssemblyScript in `src/kernels/NAME/`. */
export function loadKernel(name: string): WebAssembly.Module {
  return new WebAssembly.Module(readFileSync(packagePath('dist/kernels', `${name}.wasm`)));
}
