import { Store, useStore } from '../api/store.ts';

const read = (): string[] => location.hash.replace(/^#\/?/, '').split('/');

const route = new Store(read());
addEventListener('hashchange', () => route.set(read()));

/** The page, then what is open within it. Kept in the address, so that links and the back button work. */
export const useRoute = (): string[] => useStore(route);
