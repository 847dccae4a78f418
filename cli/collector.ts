import { setFlagsFromString } from 'node:v8';

/**
 * Suits V8's garbage collector to a process through which images pass. It counts their bytes against a heap that is
 * small beside them, and left alone collects in full once per frame, on threads that take the matcher's cores.
 *
 * Call it before much is loaded: marking must not change its ways while a collection is under way.
 */
export function tuneCollector(): void {
  setFlagsFromString('--heap-growing-percent=100');
  setFlagsFromString('--no-concurrent-marking');
}
