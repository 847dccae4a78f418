import type { FastifyInstance } from 'fastify';
import type { Gateway } from '../../src/gateway/gateway.ts';
import type { Link } from '../../src/gateway/interfaces/adapter.ts';

/** What a browser gets at `/`. */
export async function serveGui(app: FastifyInstance, _gateway: Gateway, _link: Link): Promise<void> {
  app.get('/', (_, reply) => reply.redirect('/api/'));
}
