/** The parameters of rc_stereovisodo, which describes them. */
export interface OdometrySettings {
  readonly disprange: number;
  readonly ncorner: number;
  readonly nfeature: number;
  readonly nkey: number;
}

export const DEFAULT_SETTINGS: OdometrySettings = { disprange: 256, ncorner: 500, nfeature: 300, nkey: 4 };
