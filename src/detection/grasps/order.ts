import { distance, dot, type Vec3 } from '../../geometry/vector.ts';

/** Which grasp comes first. Vectors and points are in the camera frame. */
export type Order =
  | { readonly by: 'default' | 'gravity' | 'area' }
  | { readonly by: 'direction'; readonly vector: Vec3 }
  | { readonly by: 'distance'; readonly point: Vec3; readonly farthestFirst: boolean };

/** By default a surface that is 10 cm wider counts as much as one that lies 3 cm higher. */
const SIZE_WEIGHT = 0.3;

/** Lower ranks come first. Where gravity is not known, down is where the camera looks. */
export function rank(order: Order, position: Vec3, area: number, down: Vec3 = [0, 0, 1]): number {
  switch (order.by) {
    case 'default':
      return dot(position, down) - SIZE_WEIGHT * Math.sqrt(area);
    case 'gravity':
      return dot(position, down);
    case 'direction':
      return dot(position, order.vector);
    case 'area':
      return -area;
    case 'distance':
      return distance(position, order.point) * (order.farthestFirst ? -1 : 1);
  }
}
