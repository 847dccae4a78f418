// The package's public surface: what a plug-in needs. Everything else is internal and may change.
export { z } from 'zod';
export { type Adapter, type AdapterDefinition, defineAdapter, type Link } from './src/gateway/interfaces/adapter.ts';
