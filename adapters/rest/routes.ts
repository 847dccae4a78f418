import type { Cell } from '../../src/gateway/catalogue.ts';
import type { Route, RouteRequest } from '../../src/gateway/route.ts';
import { CELL_ROUTES } from './routes/cell.ts';
import { IMAGE_ROUTES } from './routes/images.ts';
import { JOB_ROUTES } from './routes/jobs.ts';
import { LOG_ROUTES } from './routes/logs.ts';
import { MANUAL_ROUTES } from './routes/manual.ts';
import { NODE_ROUTES } from './routes/nodes.ts';
import { POSE_ROUTES } from './routes/poses.ts';
import { SNAPSHOT_ROUTE } from './routes/snapshot.ts';
import { SYSTEM_ROUTES } from './routes/system.ts';

/** Our own routes, and those that nodes and other adapters declare. */
export function routesOf({ catalogue }: Cell): Route[] {
  const declared = [...catalogue.nodes, ...catalogue.adapters].flatMap((part) => part.routes ?? []);
  return [
    ...NODE_ROUTES,
    ...JOB_ROUTES,
    ...IMAGE_ROUTES,
    SNAPSHOT_ROUTE,
    ...SYSTEM_ROUTES,
    ...LOG_ROUTES,
    ...CELL_ROUTES,
    ...POSE_ROUTES,
    ...MANUAL_ROUTES,
    ...declared,
  ];
}

export const versionsOf = (route: Pick<Route, 'version'>): RouteRequest['version'][] =>
  route.version ? [route.version] : ['v1', 'v2'];
