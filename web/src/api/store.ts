import { useEffect, useState } from 'preact/hooks';

/** A value that the whole page shares. */
export class Store<T> {
  private readonly listeners = new Set<(value: T) => void>();

  constructor(public value: T) {}

  set(value: T): void {
    if (Object.is(value, this.value)) return;
    this.value = value;
    for (const listener of [...this.listeners]) listener(value);
  }

  on(listener: (value: T) => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }
}

export function useStore<T>(store: Store<T>): T {
  const [, show] = useState(store.value);
  useEffect(() => {
    show(store.value);
    return store.on(show);
  }, [store]);
  return store.value;
}

/** A choice that this browser remembers. The key holds a version, and what is stored is plain text. */
export function preference(name: string, standard: string): Store<string> {
  const key = `stereogate.v1.${name}`;
  try {
    const store = new Store(localStorage.getItem(key) ?? standard);
    store.on((value) => localStorage.setItem(key, value));
    return store;
  } catch {
    // The browser forbids storage, so the choice lasts as long as the page.
    return new Store(standard);
  }
}

export const tabVisible = new Store(!document.hidden);
document.addEventListener('visibilitychange', () => tabVisible.set(!document.hidden));
