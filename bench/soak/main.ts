// `npm run soak` runs the long checks that do not fit into CI; `npm run soak -- kills` runs those named.
import { runNamed } from '../run-named.ts';

await runNamed('bench/soak/*.soak.js');
