type Write = (message: string, fields?: Record<string, unknown>) => void;

/** The log of one component. Messages are for integrators: say what happened and what to do. */
export interface Logger {
  readonly debug: Write;
  readonly info: Write;
  readonly warn: Write;
  readonly error: Write;
}

const ignore: Write = () => {};

export const SILENT: Logger = { debug: ignore, info: ignore, warn: ignore, error: ignore };
