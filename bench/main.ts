// `npm run bench` runs every bench/*.bench.ts; `npm run bench -- stereo latency` runs those named.
import { runNamed } from './run-named.ts';

await runNamed('bench/*.bench.js');
